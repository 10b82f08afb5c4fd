(* Names of files, as Unix writes them. *)

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"
let __prefix name count = String.sub name 0 count
let __from name start = String.sub name start (String.length name - start)

let concat folder name =
  if folder = "" || String.ends_with ~suffix:"/" folder then folder ^ name else folder ^ "/" ^ name
let is_relative name = not (String.starts_with ~prefix:"/" name)
let is_implicit name = not (List.exists (fun prefix -> String.starts_with ~prefix name) [ "/"; "./"; "../" ])
let check_suffix name suffix = String.ends_with ~suffix name

let chop_suffix name suffix =
  let kept = String.length name - String.length suffix in
  if kept < 0 then invalid_arg "Filename.chop_suffix" else __prefix name kept

let chop_suffix_opt ~suffix name = if check_suffix name suffix then Some (chop_suffix name suffix) else None

(* Where the extension starts, or the length. Dots that begin the last part start none. *)
let __extension_at name =
  let dot = String.__backward (fun c -> c = '.' || c = '/') name (String.length name - 1) in
  let stem = String.__backward (fun c -> c <> '.') name dot in
  if dot >= 0 && name.[dot] = '.' && stem >= 0 && name.[stem] <> '/' then dot else String.length name

let extension name = __from name (__extension_at name)
let remove_extension name = __prefix name (__extension_at name)
let chop_extension name = if extension name = "" then invalid_arg "Filename.chop_extension" else remove_extension name

(* The place of the last slash before the last part, and of that part's last character. Either may be -1. *)
let __last_part name =
  let last = String.__backward (fun c -> c <> '/') name (String.length name - 1) in
  (String.__backward (fun c -> c = '/') name last, last)

let basename name =
  match __last_part name with
  | _, -1 -> if name = "" then "." else "/"
  | slash, last -> String.sub name (slash + 1) (last - slash)

let dirname name =
  match __last_part name with
  | _, -1 -> if name = "" then "." else "/"
  | -1, _ -> "."
  | slash, _ -> __prefix name (max 1 (String.__backward (fun c -> c <> '/') name slash + 1))

let quote name = "'" ^ String.concat "'\\''" (String.split_on_char '\'' name) ^ "'"

let quote_command command ?stdin ?stdout ?stderr arguments =
  let redirect sign = function Some file -> sign ^ quote file | None -> "" in
  String.concat " " (List.map quote (command :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

(* Temporary files, which need a grant like any others *)

let temp_dir_name = Option.value (Sys.getenv_opt "TMPDIR") ~default:"/tmp"
let __temp_dir = ref temp_dir_name
let get_temp_dir_name () = !__temp_dir
let set_temp_dir_name name = __temp_dir := name
let __names = Random.State.make_self_init ()

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !__temp_dir) prefix suffix =
  let rec attempt left =
    let name = concat temp_dir (Printf.sprintf "%s%06x%s" prefix (Random.State.int __names 0x100_0000) suffix) in
    match open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms name with
    | channel -> (name, channel)
    | exception Sys_error _ when left > 0 && Sys.file_exists name -> attempt (left - 1) in
  attempt 1000

let temp_file ?temp_dir prefix suffix =
  let name, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  name
