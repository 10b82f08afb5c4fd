(* Copies and comparisons of every length around the short ones, overlapping too, agree with those of single bytes.
   shape: unknown_calls=0
   expect exit 42
*)
let text n = Bytes.init n (fun i -> Char.chr (255 - (7 * i)))
let faults = ref 0
let require holds = if not holds then incr faults

let () =
  for count = 0 to 18 do
    for at = 0 to 4 do
      let moved = text 23 and before = text 23 in
      Bytes.blit moved 2 moved at count;
      for i = 0 to 22 do require (Bytes.get moved i = Bytes.get before (if i >= at && i < at + count then i - at + 2 else i)) done
    done;
    require (text count = text count && compare (text count) (text (count + 1)) = -1);
    for at = 0 to count - 1 do
      let other = text count in
      Bytes.set other at 'a';
      require (other <> text count && compare other (text count) = -1 && compare (text count) other = 1)
    done
  done;
  exit (42 + !faults)
