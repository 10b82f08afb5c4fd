(* This runs in an empty folder, which it may write. *)
open Check

let contents path = let c = open_in_bin path in let text = really_input_string c (in_channel_length c) in close_in c;
text
let save path text = let c = open_out_bin path in output_string c text; close_out c

let () =
  Sys.mkdir "d" 0o755;
  let out = open_out "d/a" in
  set_binary_mode_out out true;
  for i = 1 to 30000 do Printf.fprintf out "line %d\n" i done;
  output_binary_int out (-2);
  output_string out (String.make 100_000 'x');
  once "writing" ints (fun () ->
      let at = pos_out out in
      seek_out out 2; output_char out 'N'; flush_all ();
      LargeFile.(seek_out out (Int64.succ (pos_out out)));
      [ at; pos_out out; out_channel_length out; Int64.to_int (LargeFile.out_channel_length out) ]);
  close_out out;
  all "closed for writing" unit [ out ] [ close_out; flush; close_out_noerr; (fun c -> output_char c 'a') ];
  let source = open_in "./d/../d/a" in
  set_binary_mode_in source true;
  once "reading" (list str) (fun () ->
      let first = input_line source in
      for _ = 2 to 30000 do ignore (input_line source) done;
      let number = input_binary_int source in
      let at = pos_in source in
      seek_in source (at - 10);
      let near = input_line source in
      LargeFile.seek_in source 7L;
      let part = Bytes.create 6 in
      unsafe_really_input source part 0 6;
      [ first; int number; int at; near; Bytes.to_string part;
        Int64.to_string LargeFile.(Int64.add (pos_in source) (in_channel_length source)) ]);
  once "comparing channels" (list bool)
    (fun () -> [ source = stdin; source == source; out = stdout; stdout == stdout; stdout == stderr ]);
  once "Digest" (list Digest.to_hex)
    (fun () -> let part = Digest.channel source 9 in [ part; Digest.input source; Digest.file "d/a" ]);
  close_in source;
  all "closed for reading" unit [ source ] [ close_in; close_in_noerr; (fun c -> ignore (input_char c)) ]

let () =
  save "b" "1 two\n";
  let more = open_out_gen [ Open_append; Open_text ] 0 "b" in
  Digest.output more "0123456789abcdef"; close_out more;
  once "appended" str (fun () -> contents (Filename.concat (Sys.getcwd ()) "b"));
  all "scanned" str [ "b" ] (List.map (fun start path ->
      let from = start path in
      Fun.protect ~finally:(fun () -> Scanf.Scanning.close_in from) (fun () ->
          Scanf.bscanf from "%d %s" (Printf.sprintf "%s %d %s" (Scanf.Scanning.name_of_input from))))
    Scanf.Scanning.[ open_in; open_in_bin; from_file; from_file_bin ]);
  let paths = [ "b"; "d"; "d/"; "none"; "b/c"; "none/c"; ""; "a\000" ] in
  all "asking" bool paths [ Sys.file_exists; Sys.is_directory ];
  each "opening" char paths (fun path -> let c = open_in_gen [ Open_rdonly ] 0 path in
      Fun.protect ~finally:(fun () -> close_in c) (fun () -> input_char c));
  each "creating" unit [ "b"; "d"; "none/c" ]
    (fun path -> close_out (open_out_gen [ Open_wronly; Open_creat; Open_excl ] 0o600 path));
  let listing path = List.sort compare (Array.to_list (Sys.readdir path)) in
  each "readdir" (list str) ("." :: paths) listing;
  each2 "rename" unit [ "b"; "none" ] [ "none/c"; "d/b" ] Sys.rename;
  all "removing" unit [ "d"; "d/a"; "d/b"; "none"; "d/" ] [ Sys.remove; Sys.rmdir ];
  Arg.write_arg "a" [| "x y"; ""; "z\r" |]; Arg.write_arg0 "b" [| "x\n"; "y" |];
  once "arguments" (list (array str)) (fun () -> [ Arg.read_arg "a"; Arg.read_arg0 "b" ]);
  Filename.set_temp_dir_name (if Filename.temp_dir_name = "" then "" else ".");
  once "temporary" (list bool) (fun () ->
      let name = Filename.temp_file "p" ".s"
        and other, channel = Filename.open_temp_file ~temp_dir:(Filename.get_temp_dir_name ()) "p" ".s" in
      close_out channel;
      [ name <> other; Sys.file_exists name; Filename.check_suffix other ".s" ]);
  for i = 1 to 300 do save ("many" ^ int i) "" done;
  once "a long listing" int (fun () -> List.length (listing "."));
  at_exit (fun () -> print_endline "once");
  do_at_exit ()
