(* A plugin for log_filter.c: drops chatter, hides secrets, and raises the alarm at a user's third failed login. *)
external alert : string -> unit = "log.alert"

let words line = String.split_on_char ' ' line

let field name line =
  let value word =
    match String.split_on_char '=' word with
    | [key; value] when key = name -> Some value
    | _ -> None
  in
  List.find_map value (words line)

let failures : (string, int) Hashtbl.t = Hashtbl.create 16

let count_failure user =
  let count = match Hashtbl.find_opt failures user with Some n -> n + 1 | None -> 1 in
  Hashtbl.replace failures user count;
  if count = 3 then alert (user ^ " has failed to log in three times")

let keep line =
  (match field "login" line, field "user" line with
   | Some "failed", Some user -> count_failure user
   | _ -> ());
  not (List.mem "DEBUG" (words line))
[@@export]

let rewrite line =
  let hide word =
    match String.split_on_char '=' word with
    | ("password" | "token") as name :: _ :: _ -> name ^ "=***"
    | _ -> word
  in
  String.concat " " (List.map hide (words line))
[@@export]
