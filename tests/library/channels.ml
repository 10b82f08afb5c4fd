open Check

let () =
  at_exit (fun () -> print_endline "registered first");
  at_exit (fun () -> print_endline "registered last");
  print_string "a"; print_char 'b'; print_int (-3); print_float 4.; print_bytes (Bytes.make 2 'c'); print_newline ();
  output_string stdout "d"; output_char stdout 'e'; output_byte stdout 358; output_bytes stdout (Bytes.make 1 'g');
  flush stdout;
  prerr_string "a"; prerr_char 'b'; prerr_int 1; prerr_float 2.; prerr_bytes Bytes.empty; prerr_newline ();
  prerr_endline "c";
  flush stderr;
  flush_all ();
  all2 "ranges" unit [ -1; 0; 2 ] [ -1; 1; 3 ] [ output_substring stdout "xyz"; output stdout (Bytes.make 3 'w') ]

let () =
  let thrice name show read = each name show [ (); (); () ] read in
  thrice "read_line" str read_line;
  thrice "read_int" int read_int;
  thrice "read_int_opt" (option int) read_int_opt;
  thrice "read_float" real read_float;
  thrice "read_float_opt" (option real) read_float_opt;
  thrice "input_char" char (fun () -> input_char stdin);
  thrice "input_byte" int (fun () -> input_byte stdin);
  let into read count = let b = Bytes.make 4 '.' in read b count; b in
  each "input" bytes [ 0; 2; 4 ] (into (fun b n -> see (input stdin b 1 n)));
  each "really_input" bytes [ 0; 2; 4 ] (into (fun b -> really_input stdin b 1));
  each "really_input_string" str [ -1; 0; 3 ] (really_input_string stdin);
  each "add_channel" str [ -1; 2 ] (fun n ->
      let b = Buffer.create 1 in
      Buffer.add_channel b stdin n;
      Buffer.contents b);
  thrice "input_line" str (fun () -> input_line stdin);
  once "at the end" (pair int Fun.id) (fun () -> (input stdin (Bytes.create 1) 0 1, outcome char input_char stdin));
  once "too little" str (fun () -> really_input_string stdin 1);
  close_in stdin;
  close_out stderr;
  exit 0
