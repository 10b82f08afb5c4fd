; says: as those of a 'let*' do
(let ([x 1] [y (+ x 1)]) y) ; error here
