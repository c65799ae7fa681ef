;;;; Integers as rows of bits.

(defun ash (integer count)
  "Shifts INTEGER left by COUNT bits, or right if that is negative."
  (ash integer count))

(defun integer-length (integer)
  "Returns how many bits INTEGER needs, apart from its sign."
  (%%integer-length integer))

(defun logcount (integer)
  "Returns how many bits of INTEGER differ from its sign."
  (%%logcount integer))

(defun logbitp (index integer)
  "Returns whether bit INDEX of INTEGER is one."
  (oddp (ash integer (- 0 (%natural index)))))

(defun logtest (a b)
  "Returns whether A and B have a one bit in common."
  (not (eq (logand a b) 0)))

(defun lognot (integer) "Returns INTEGER with every bit flipped." (logxor integer -1))
(defun lognand (a b) "Returns the bits that are not in both A and B." (lognot (logand a b)))
(defun lognor (a b) "Returns the bits that are in neither A nor B." (lognot (logior a b)))
(defun logandc1 (a b) "Returns the bits that are in B and not in A." (logand (lognot a) b))
(defun logandc2 (a b) "Returns the bits that are in A and not in B." (logand a (lognot b)))
(defun logorc1 (a b) "Returns the bits that are in B or not in A." (logior (lognot a) b))
(defun logorc2 (a b) "Returns the bits that are in A or not in B." (logior a (lognot b)))

(defun logeqv (&rest integers)
  "Returns the bits that an even number of the INTEGERS lack."
  (%fold (lambda (a b) (lognot (logxor a b))) -1 integers))

(defconstant boole-clr 0 "Makes BOOLE return zeros.")
(defconstant boole-set 1 "Makes BOOLE return ones.")
(defconstant boole-1 2 "Makes BOOLE return its first integer.")
(defconstant boole-2 3 "Makes BOOLE return its second integer.")
(defconstant boole-c1 4 "Makes BOOLE return the complement of its first integer.")
(defconstant boole-c2 5 "Makes BOOLE return the complement of its second integer.")
(defconstant boole-and 6 "Makes BOOLE act as LOGAND.")
(defconstant boole-ior 7 "Makes BOOLE act as LOGIOR.")
(defconstant boole-xor 8 "Makes BOOLE act as LOGXOR.")
(defconstant boole-eqv 9 "Makes BOOLE act as LOGEQV.")
(defconstant boole-nand 10 "Makes BOOLE act as LOGNAND.")
(defconstant boole-nor 11 "Makes BOOLE act as LOGNOR.")
(defconstant boole-andc1 12 "Makes BOOLE act as LOGANDC1.")
(defconstant boole-andc2 13 "Makes BOOLE act as LOGANDC2.")
(defconstant boole-orc1 14 "Makes BOOLE act as LOGORC1.")
(defconstant boole-orc2 15 "Makes BOOLE act as LOGORC2.")

(defun boole (operation a b)
  "Combines the bits of A and B as OPERATION, one of the BOOLE- constants, says."
  ;; Each entry is a truth table: its bits are the results for 11, 10, 01 and 00.
  (let ((table (svref #(#b0000 #b1111 #b1100 #b1010 #b0011 #b0101 #b1000 #b1110
                        #b0110 #b1001 #b0111 #b0001 #b0010 #b0100 #b1011 #b1101)
                      (%index-below operation 16))))
    (flet ((row (index bits)
             (if (logbitp index table) bits 0)))
      (logior (row 3 (logand a b)) (row 2 (logandc2 a b))
              (row 1 (logandc1 a b)) (row 0 (lognor a b))))))

;;; Bytes

(defun byte (size position)
  "Returns a specifier for the SIZE bits of an integer from POSITION up."
  (cons (%natural size) (%natural position)))

(defun byte-size (byte)
  "Returns the number of bits that BYTE specifies."
  (car byte))

(defun byte-position (byte)
  "Returns the position of the lowest bit that BYTE specifies."
  (cdr byte))

(defun %ones (count)
  (- (ash 1 count) 1))

(defun %byte-mask (byte)
  (ash (%ones (byte-size byte)) (byte-position byte)))

(defun ldb (byte integer)
  "Returns the bits of INTEGER that BYTE specifies, shifted down."
  (logand (ash integer (- 0 (byte-position byte))) (%ones (byte-size byte))))

(defun ldb-test (byte integer)
  "Returns whether any of the bits of INTEGER that BYTE specifies is one."
  (not (eq (ldb byte integer) 0)))

(defun mask-field (byte integer)
  "Returns the bits of INTEGER that BYTE specifies, where they are."
  (logand integer (%byte-mask byte)))

(defun deposit-field (new byte integer)
  "Returns INTEGER with the bits that BYTE specifies taken from the same place in NEW."
  (logxor integer (mask-field byte (logxor integer new))))

(defun dpb (new byte integer)
  "Returns INTEGER with the bits that BYTE specifies taken from the low end of NEW."
  (deposit-field (ash new (byte-position byte)) byte integer))
