(* Command lines. *)

type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)

type key = string
type doc = string
type usage_msg = string
type anon_fun = string -> unit

exception Help of string
exception Bad of string

open struct
  exception Wants_help
  exception Mistake of string
end

let current = ref 0

(* Usage *)

let __find key options = List.find_map (fun (name, spec, _) -> if name = (key : key) then Some spec else None) options

let __with_help options =
  let help key =
    if Option.is_some (__find key options) then []
    else [ (key, Unit (fun () -> raise Wants_help), " Display this list of options") ] in
  options @ help "-help" @ help "--help"

let __choices opening separator closing =
  function [] -> "<none>" | all -> opening ^ String.concat separator all ^ closing

let usage_string options usage =
  let line = function
    | _, _, "" -> ""
    | key, Symbol (choices, _), doc -> "  " ^ key ^ " " ^ __choices "{" "|" "}" choices ^ doc ^ "\n"
    | key, _, doc -> "  " ^ key ^ " " ^ doc ^ "\n" in
  String.concat "" (usage :: "\n" :: List.map line (__with_help options))

let usage options message = prerr_string (usage_string options message)

(* Where the description starts, after the name of the option's argument. *)
let __description_at doc =
  let separator = match String.index_opt doc '\t' with None -> String.index_opt doc ' ' | tab -> tab in
  match separator with Some at -> String.__forward (fun c -> c <> ' ') doc (at + 1) | None -> String.length doc

let align ?(limit = max_int) options =
  let options = __with_help options in
  let head = function key, Symbol _, _ -> String.length key | key, _, doc -> String.length key + __description_at doc in
  let column = min limit (List.fold_left (fun widest option -> max widest (head option)) 0 options) in
  let aligned ((key, spec, doc) as option) =
    let at = __description_at doc in
    let tab = String.index_opt doc '\t' in
    let doc = String.mapi (fun i c -> if Some i = tab then ' ' else c) doc in
    let blanks count = String.make (max 0 count) ' ' in
    match spec with
    | _ when doc = "" -> option
    | Symbol _ -> (key, spec, "\n" ^ blanks (max 0 (column - at) + 3) ^ doc)
    | _ ->
        let description = String.sub doc at (String.length doc - at) in
        (key, spec, String.sub doc 0 at ^ blanks (column - head option) ^ description) in
  List.map aligned options

(* Parsing *)

let __mistake format = Printf.ksprintf (fun why -> raise (Mistake why)) format

(* Runs the option `word`, which is at `!at`. `attached` is what followed an = in it. *)
let __run_option expands at words word attached spec =
  let wrong given expected = __mistake "wrong argument '%s'; option '%s' expects %s" given word expected in
  let bare () = Option.iter (fun given -> wrong given "no argument") attached in
  let with_value use =
    match attached with
    | Some given -> use given
    | None when !at + 1 < Array.length !words -> use !words.(!at + 1); incr at
    | None -> __mistake "option '%s' needs an argument" word in
  let parsed parse expected use =
    with_value (fun given -> match parse given with Some x -> use x | None -> wrong given expected) in
  let remaining () = Array.sub !words (!at + 1) (Array.length !words - !at - 1) in
  let rec run = function
    | Unit use -> bare (); use ()
    | Set flag -> bare (); flag := true
    | Clear flag -> bare (); flag := false
    | Bool use -> parsed bool_of_string_opt "a boolean" use
    | String use -> with_value use
    | Int use -> parsed int_of_string_opt "an integer" use
    | Float use -> parsed float_of_string_opt "a float" use
    | Set_string cell -> run (String (( := ) cell))
    | Set_int cell -> run (Int (( := ) cell))
    | Set_float cell -> run (Float (( := ) cell))
    | Symbol (choices, use) ->
        parsed (fun given -> List.find_opt (( = ) given) choices) ("one of: " ^ __choices "" " " "" choices) use
    | Tuple specs -> bare (); List.iter run specs
    | Rest use -> bare (); Array.iter (fun given -> use given; incr at) (remaining ())
    | Rest_all use -> bare (); let all = remaining () in at := !at + Array.length all; use (Array.to_list all)
    | Expand _ when not expands -> invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic"
    | Expand expand ->
        let inserted = ref [||] in
        with_value (fun given -> inserted := expand given);
        words := Array.concat [ Array.sub !words 0 (!at + 1); !inserted; remaining () ] in
  run spec

let __parse expands at words options anonymous usage =
  let program = if !at < Array.length !words then !words.(!at) else "(?)" in
  let unknown word =
    if word = "-help" || word = "--help" then raise Wants_help else __mistake "unknown option '%s'" word in
  let option word =
    match (__find word !options, String.split_on_char '=' word) with
    | Some spec, _ -> __run_option expands at words word None spec
    | None, key :: (_ :: _ as value) -> (
        match __find key !options with
        | Some spec -> __run_option expands at words word (Some (String.concat "=" value)) spec
        | None -> unknown word)
    | None, _ -> unknown word in
  incr at;
  while !at < Array.length !words do
    let word = !words.(!at) in
    (try if String.starts_with ~prefix:"-" word then option word else anonymous word with
     | Wants_help -> raise (Help (usage_string !options usage))
     | Mistake why | Bad why -> raise (Bad (program ^ ": " ^ why ^ ".\n" ^ usage_string !options usage)));
    incr at
  done

let parse_and_expand_argv_dynamic at words options anonymous usage = __parse true at words options anonymous usage
let parse_argv_dynamic ?(current = current) words options anonymous usage =
  __parse false current (ref words) options anonymous usage
let parse_argv ?current words options anonymous usage = parse_argv_dynamic ?current words (ref options) anonymous usage

let __or_exit parse =
  try parse () with Bad message -> prerr_string message; exit 2 | Help message -> print_string message; exit 0
let parse_dynamic options anonymous usage = __or_exit (fun () -> parse_argv_dynamic Sys.argv options anonymous usage)
let parse options anonymous usage = parse_dynamic (ref options) anonymous usage

let parse_expand options anonymous usage =
  __or_exit (fun () -> __parse true (ref !current) (ref Sys.argv) (ref options) anonymous usage)

(* Files of arguments *)

let __read separator path =
  let channel = open_in_bin path in
  let text = Fun.protect ~finally:(fun () -> close_in channel)
    (fun () -> really_input_string channel (in_channel_length channel)) in
  let words = match List.rev (String.split_on_char separator text) with "" :: others -> others | all -> all in
  Array.of_list (List.rev words)

let read_arg0 path = __read '\000' path

let read_arg path =
  Array.map (fun line -> Option.value (Filename.chop_suffix_opt ~suffix:"\r" line) ~default:line) (__read '\n' path)

let __write separator path words =
  let channel = open_out_bin path in
  Array.iter (fun word -> output_string channel word; output_char channel separator) words;
  close_out channel

let write_arg path words = __write '\n' path words
let write_arg0 path words = __write '\000' path words
