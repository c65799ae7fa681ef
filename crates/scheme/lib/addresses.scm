;;; Internet addresses, which are integers.

(define (inet-pton family text)
  "Returns the address that TEXT is in FAMILY, which is AF_INET or AF_INET6."
  (receive (high low) (%parse-address family text)
    (+ (ash high 64) low)))

(define (inet-ntop family address)
  "Returns the text of ADDRESS in FAMILY, which is AF_INET or AF_INET6."
  (%address-text family (ash address -64) (logand address (- (ash 1 64) 1))))
