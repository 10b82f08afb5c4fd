; expect: '#(4 5 6 7 8 9 1 2 3)
(define (turn [n : Integer] [a : Integer] [b : Integer] [c : Integer] [d : Integer] [e : Integer] [f : Integer]
              [g : Integer] [h : Integer] [i : Integer])
  : (Vector Integer Integer Integer Integer Integer Integer Integer Integer Integer)
  (if (eq? n 0) (vector a b c d e f g h i) (turn (- n 1) b c d e f g h i a)))
(turn 12 1 2 3 4 5 6 7 8 9)
