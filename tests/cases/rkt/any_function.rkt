; expect: 42
(let ([f (inject (lambda: ([x : Any] [y : Any]) : Any y) (Any Any -> Any))])
  (project ((project f (Any Any -> Any)) f (inject 42 Integer)) Integer))
