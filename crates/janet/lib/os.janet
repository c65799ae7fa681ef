# What Janet can ask of the operating system and Tercet cannot.

(defn- %lacking [name]
  (error (string name " is not supported by Tercet")))

(defn os/posix-chroot "Not supported." [&] (%lacking "os/posix-chroot"))

(defn os/posix-exec "Not supported." [&] (%lacking "os/posix-exec"))

(defn os/posix-fork "Not supported." [&] (%lacking "os/posix-fork"))

(defn os/setlocale "Not supported." [&] (%lacking "os/setlocale"))

(defn os/sigaction "Not supported." [&] (%lacking "os/sigaction"))
