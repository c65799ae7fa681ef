;;;; The limits of floats. A short float is a single float, and a long float is a double float.

(defconstant most-positive-single-float 3.4028235f38
  "The greatest single float.")

(defconstant most-negative-single-float -3.4028235f38
  "The least single float.")

(defconstant least-positive-single-float (scale-float 1f0 -149)
  "The least single float above zero.")

(defconstant least-negative-single-float (scale-float -1f0 -149)
  "The greatest single float below zero.")

(defconstant least-positive-normalized-single-float 1.1754944f-38
  "The least single float above zero that has full precision.")

(defconstant least-negative-normalized-single-float -1.1754944f-38
  "The greatest single float below zero that has full precision.")

(defconstant single-float-epsilon 5.960465f-8
  "The least single float that makes a difference when it is added to one.")

(defconstant single-float-negative-epsilon 2.9802326f-8
  "The least single float that makes a difference when it is taken from one.")

(defconstant most-positive-double-float 1.7976931348623157d308
  "The greatest double float.")

(defconstant most-negative-double-float -1.7976931348623157d308
  "The least double float.")

(defconstant least-positive-double-float (scale-float 1d0 -1074)
  "The least double float above zero.")

(defconstant least-negative-double-float (scale-float -1d0 -1074)
  "The greatest double float below zero.")

(defconstant least-positive-normalized-double-float 2.2250738585072014d-308
  "The least double float above zero that has full precision.")

(defconstant least-negative-normalized-double-float -2.2250738585072014d-308
  "The greatest double float below zero that has full precision.")

(defconstant double-float-epsilon 1.1102230246251568d-16
  "The least double float that makes a difference when it is added to one.")

(defconstant double-float-negative-epsilon 5.551115123125784d-17
  "The least double float that makes a difference when it is taken from one.")

(defconstant most-positive-short-float most-positive-single-float
  "The greatest short float.")

(defconstant most-negative-short-float most-negative-single-float
  "The least short float.")

(defconstant least-positive-short-float least-positive-single-float
  "The least short float above zero.")

(defconstant least-negative-short-float least-negative-single-float
  "The greatest short float below zero.")

(defconstant least-positive-normalized-short-float least-positive-normalized-single-float
  "The least short float above zero that has full precision.")

(defconstant least-negative-normalized-short-float least-negative-normalized-single-float
  "The greatest short float below zero that has full precision.")

(defconstant short-float-epsilon single-float-epsilon
  "The least short float that makes a difference when it is added to one.")

(defconstant short-float-negative-epsilon single-float-negative-epsilon
  "The least short float that makes a difference when it is taken from one.")

(defconstant most-positive-long-float most-positive-double-float
  "The greatest long float.")

(defconstant most-negative-long-float most-negative-double-float
  "The least long float.")

(defconstant least-positive-long-float least-positive-double-float
  "The least long float above zero.")

(defconstant least-negative-long-float least-negative-double-float
  "The greatest long float below zero.")

(defconstant least-positive-normalized-long-float least-positive-normalized-double-float
  "The least long float above zero that has full precision.")

(defconstant least-negative-normalized-long-float least-negative-normalized-double-float
  "The greatest long float below zero that has full precision.")

(defconstant long-float-epsilon double-float-epsilon
  "The least long float that makes a difference when it is added to one.")

(defconstant long-float-negative-epsilon double-float-negative-epsilon
  "The least long float that makes a difference when it is taken from one.")
