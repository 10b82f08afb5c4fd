; input: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18
; expect: 171
(let* ([a (read)] [b (read)] [c (read)] [d (read)] [e (read)] [f (read)] [g (read)] [h (read)] [i (read)]
       [j (read)] [k (read)] [l (read)] [m (read)] [n (read)] [o (read)] [p (read)] [q (read)] [r (read)])
  (+ r (+ q (+ p (+ o (+ n (+ m (+ l (+ k (+ j (+ i (+ h (+ g (+ f (+ e (+ d (+ c (+ b a))))))))))))))))))
