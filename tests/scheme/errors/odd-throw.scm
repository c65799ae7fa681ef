;; error: Uncaught throw to key
(throw 'key 1 "text" 2 3)
