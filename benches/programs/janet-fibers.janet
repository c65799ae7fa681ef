# Fibers: a pipeline of generators, and errors that are caught.

(defn naturals [limit]
  (coro (for n 0 limit (yield n))))

(defn digit-sum [n]
  (var [rest total] [n 0])
  (while (pos? rest)
    (+= total (% rest 10))
    (set rest (div rest 10)))
  total)

(defn checked [n]
  (if (zero? (% n 10)) (error :round) n))

(def sums (generate [n :in (naturals 600000)] (digit-sum n)))
(def kept (generate [n :in sums :when (odd? n)] n))
(var total 0)
(each n kept (+= total n))
(for n 0 300000
  (+= total (try (checked n) ([_] 1))))
(print total)
