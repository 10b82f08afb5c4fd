(while 1 (void)) ; error here
