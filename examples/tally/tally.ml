(* Lists the commonest words in files, and in the .txt files beneath folders. From this folder:

     talc build --exe --dir=sample words.mli words.ml counter.mli counter.ml report.mli report.ml tally.ml -o tally
     ./tally --top 3 sample

   The program can read nothing outside `sample`, whatever it is asked for. *)

module Tally = Counter.Make (String)

let top = ref 10
let shortest = ref 1
let style = ref `Table
let counts = ref Tally.empty
let failed = ref false

let count_file path =
  let channel = open_in path in
  Fun.protect ~finally:(fun () -> close_in channel) @@ fun () ->
  Words.iter channel ~shortest:!shortest ~f:(fun word -> counts := Tally.add word !counts)

(* A path that can't be read is reported, and the others are still counted. *)
let rec count ~named path =
  try
    if Sys.is_directory path then
      let entries = List.sort compare (Array.to_list (Sys.readdir path)) in
      List.iter (fun entry -> count ~named:false (Filename.concat path entry)) entries
    else if named || Filename.extension path = ".txt" then count_file path
  with Sys_error why -> Printf.eprintf "tally: %s\n" why; failed := true

let options =
  Arg.align
    [ ("--top", Arg.Set_int top, "N How many words to list (default: 10)");
      ("--shortest", Arg.Set_int shortest, "N Skip words of fewer bytes");
      ("--prose", Arg.Unit (fun () -> style := `Prose), " Fill lines, instead of making a table") ]

let () =
  let paths = Queue.create () and usage = "usage: tally [OPTION...] PATH..." in
  Arg.parse options (fun path -> Queue.add path paths) usage;
  if Queue.is_empty paths then (Arg.usage options usage; exit 2);
  Queue.iter (count ~named:true) paths;
  Option.iter Format.set_margin (Option.bind (Sys.getenv_opt "COLUMNS") int_of_string_opt);
  Report.print !style ~total:(Tally.total !counts) Format.std_formatter (Tally.ranking ~limit:!top !counts);
  if !failed then exit 1
