; expect: 43
(program (let y (- 10) (let (z 1) (+ y (+ z 52)))))
