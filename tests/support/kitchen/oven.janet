# Saved as some editors do on Windows.
(def celsius 180)
