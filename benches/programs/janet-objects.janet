# Tables as objects with prototypes, and structs as records: bodies that attract each other.

(def Body
  @{:pull (fn [self other step]
            (def [dx dy] [(- (other :x) (self :x)) (- (other :y) (self :y))])
            (def distance (math/sqrt (+ (* dx dx) (* dy dy) 0.5)))
            (def force (/ (* step (other :mass)) (* distance distance distance)))
            (+= (self :vx) (* dx force))
            (+= (self :vy) (* dy force)))
    :move (fn [self step]
            (+= (self :x) (* step (self :vx)))
            (+= (self :y) (* step (self :vy))))
    :place (fn [self] {:x (self :x) :y (self :y) :mass (self :mass)})})

(defn body [index]
  (table/setproto @{:x index :y (% (* index index) 7) :vx 0 :vy 0 :mass (inc (% index 3))} Body))

(def bodies (map body (range 12)))
(var spread 0)
(repeat 12000
  (each a bodies
    (each b bodies
      (unless (= a b) (:pull a b 0.0001))))
  (each a bodies
    (:move a 0.0001)
    (def {:x x :y y :mass mass} (:place a))
    (+= spread (* mass (+ x y)))))
(printf "%.3f" spread)
