let is_letter = function 'a' .. 'z' | 'A' .. 'Z' | '\128' .. '\255' -> true | _ -> false

let of_line ~f line =
  let letter_at i = i < String.length line && is_letter line.[i] in
  let rec word_end i =
    if letter_at i || (letter_at (i + 1) && line.[i] = '\'') then word_end (i + 1) else i in
  let rec from i =
    if letter_at i then begin
      let stop = word_end i in
      f (String.lowercase_ascii (String.sub line i (stop - i)));
      from stop
    end
    else if i < String.length line then from (i + 1) in
  from 0

let rec iter ?(shortest = 1) ~f channel =
  match input_line channel with
  | line ->
      of_line line ~f:(fun word -> if String.length word >= shortest then f word);
      iter ~shortest ~f channel
  | exception End_of_file -> ()
