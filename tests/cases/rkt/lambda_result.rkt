; expect: #<procedure>
(lambda: ([x : Integer]) : Integer x)
