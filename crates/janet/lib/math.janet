# Mathematical constants.

(def math/pi "The ratio of a circle's circumference to its diameter." 3.141592653589793)

(def math/e "Euler's number, whose natural logarithm is 1." 2.718281828459045)

(def math/inf "More than any other number." (/ 1 0))

(def math/-inf "Less than any other number." (/ -1 0))

(def math/nan "The number that equals nothing, not even itself." (math/abs (/ 0 0)))

(def math/int-max "2^53, up to which a number can be any integer." 9007199254740992)

(def math/int-min "-2^53, down to which a number can be any integer." -9007199254740992)

(def math/int32-max "The largest signed 32-bit integer." 2147483647)

(def math/int32-min "The smallest signed 32-bit integer." -2147483648)
