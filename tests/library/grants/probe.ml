(* Each argument is a command with its operands, and gets one line in answer. *)

external raw_open : int -> string -> int -> int -> int = "file.open"
external raw_remove : int -> string -> bool -> int = "file.remove"

let rec hoard count path =
  match open_in path with
  | _ -> hoard (count + 1) path
  | exception Sys_error why -> Printf.sprintf "%d, then %s" count why

let answer command =
  match String.split_on_char ' ' command with
  | [ "read"; path ] -> input_line (open_in path)
  | [ "write"; path ] -> output_string (open_out path) "written"; "done"
  | [ "list"; path ] -> String.concat " " (Array.to_list (Sys.readdir path))
  | [ "exists"; path ] -> string_of_bool (Sys.file_exists path)
  | [ "remove"; path ] -> Sys.remove path; "done"
  | [ "mkdir"; path ] -> Sys.mkdir path 0o755; "done"
  | [ "rename"; source; target ] -> Sys.rename source target; "done"
  | [ "hoard"; path ] -> hoard 0 path
  | [ "env"; name ] -> Option.value (Sys.getenv_opt name) ~default:"unset"
  | [ "cwd" ] -> Sys.getcwd ()
  | [ "fail" ] -> raise Exit
  | [ "raw-open"; folder; path; flags ] ->
      string_of_int (raw_open (int_of_string folder) path (int_of_string flags) 0o7777)
  | [ "raw-remove"; folder; name ] -> string_of_int (raw_remove (int_of_string folder) name false)
  | _ -> "?" ^ command

let () =
  for i = 1 to Array.length Sys.argv - 1 do
    print_endline (try answer Sys.argv.(i) with Sys_error why -> why)
  done
