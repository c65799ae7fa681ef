# stress: 3000
# Modules.

(import ../../support/kitchen)
(assert (= [60 120] [(kitchen/portion 123) (kitchen/rounded 123)]))
(assert (nil? (dyn 'kitchen/secret)))
(set kitchen/servings 4)
(assert (= 30 (kitchen/twice (kitchen/portion 123))))

(def module (require "../../support/kitchen"))
(assert (= module (require "../../support/kitchen/../kitchen/init")))
(assert (= [4 nil] [(module/value module 'servings) (module/value module 'secret)]))
(assert (= :saffron (module/value module 'secret true)))

(import ../../support/kitchen :as new :only [servings] :fresh true)
(assert (= [2 nil] [new/servings (dyn 'new/portion)]))
(use ../../support/kitchen/scales)
(assert (= 10 (rounded 19)))

(defn failure [name] (last (protect (require (string "../../support/kitchen/" name)))))
(assert (= :smoke (failure "burnt")))
(assert (string/has-prefix? "circular dependency" (failure "circular")))
(assert (string/has-prefix? "could not find module" (failure "sink")))
(assert (empty? module/loading))

(def report @"")
(with-dyns [*err* report] (flycheck (first (module/find "../../support/kitchen/burnt"))))
(assert (string/find "burnt.janet:4:1: compile error: unknown symbol extinguish" report))

(put module/cache "made" (fn [&] @{'answer @{:value 42}}))
(import made :fresh true)
(assert (= 42 made/answer))

(put module/loaders :path (fn [path _] @{'name @{:value path}}))
(module/add-paths "rnt.janet" :path)
(import ../../support/kitchen/bu)
(assert (string/has-suffix? "support/kitchen/burnt.janet" bu/name))

(defn expanded [path template] (string (module/expand-path path template)))
(assert (= "../a/c/d.so" (expanded "../a/./b/../c//d" ":dir:/:name::native:")))
(assert (= "x/y/a" (with-dyns [:place "x/y"] (expanded "@place/a" ":@all:"))))

(import ../../support/kitchen/oven)
(assert (= 180 oven/celsius))
