; expect trap
(project (inject (vector (inject 1 Integer)) (Vector Any)) (Vector Any Any))
