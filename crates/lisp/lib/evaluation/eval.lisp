;;; Evaluation.
