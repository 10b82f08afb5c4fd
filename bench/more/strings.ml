(* Text: searching, run-length coding, splitting, joining and sorting. *)
let seed = ref 23
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound

let occurrences pattern text =
  let m = String.length pattern in
  let border = Array.make m 0 and k = ref 0 and count = ref 0 in
  let advance c =
    while !k > 0 && pattern.[!k] <> c do k := border.(!k - 1) done;
    if pattern.[!k] = c then incr k in
  for i = 1 to m - 1 do advance pattern.[i]; border.(i) <- !k done;
  k := 0;
  String.iter (fun c -> advance c; if !k = m then (incr count; k := border.(m - 1))) text;
  !count

let encode text =
  let out = Buffer.create 16 in
  let rec from i =
    if i < String.length text then begin
      let j = ref i in
      while !j < String.length text && text.[!j] = text.[i] do incr j done;
      if !j - i > 1 then Buffer.add_string out (string_of_int (!j - i));
      Buffer.add_char out text.[i];
      from !j
    end in
  from 0;
  Buffer.contents out

let reverse word = String.init (String.length word) (fun i -> word.[String.length word - 1 - i])

let () =
  let total = ref 0 in
  for _ = 1 to read_int () do
    let text = String.init 30_000 (fun _ -> "aabbc ".[random 6]) in
    let words = String.split_on_char ' ' text in
    let mirrored = List.filter (fun w -> w = reverse w) words in
    let title = words |> List.sort_uniq compare |> List.map (fun w -> String.capitalize_ascii w ^ ".") in
    let joined = String.concat " " title in
    total := !total + List.length mirrored + occurrences "abab" joined + String.length (encode text)
  done;
  Printf.printf "%d\n" !total
