(* A JSON formatter. It reads values from standard input and prints each with its keys sorted, on one line where that
   fits and indented where it does not. A mistake is reported with its line and column, and ends the input.

   A value of the form {"self-test": N} is not printed: it asks for N random documents to be written and read back. *)

type json =
  | Null
  | Bool of bool
  | Int of int
  | Float of float
  | String of string
  | Array of json list
  | Object of (string * json) list

module Reader = struct
  exception Mistake of int * string

  type t = { text : string; mutable at : int }

  let of_string text = { text; at = 0 }
  let fail reader message = raise (Mistake (reader.at, message))
  let peek reader = if reader.at < String.length reader.text then Some reader.text.[reader.at] else None
  let advance reader = reader.at <- reader.at + 1

  let next reader =
    match peek reader with
    | Some c -> advance reader; c
    | None -> fail reader "the input ends too soon"

  let accept reader c = match peek reader with Some d when c = d -> advance reader; true | _ -> false
  let expect reader c = if not (accept reader c) then fail reader (Printf.sprintf "expected %C" c)

  let rec skip_space reader =
    match peek reader with
    | Some (' ' | '\t' | '\n' | '\r') -> advance reader; skip_space reader
    | _ -> ()

  let keyword reader word value = String.iter (expect reader) word; value

  let digits reader =
    let start = reader.at in
    while match peek reader with Some '0' .. '9' -> true | _ -> false do advance reader done;
    if reader.at = start then fail reader "expected a digit"

  let number reader =
    let start = reader.at in
    ignore (accept reader '-');
    if not (accept reader '0') then digits reader;
    let whole = reader.at in
    if accept reader '.' then digits reader;
    if accept reader 'e' || accept reader 'E' then begin
      ignore (accept reader '+' || accept reader '-');
      digits reader
    end;
    let literal = String.sub reader.text start (reader.at - start) in
    if reader.at = whole && String.length literal < 18 then Int (int_of_string literal)
    else
      let x = float_of_string literal in
      if Float.is_finite x then Float x else raise (Mistake (start, "this number is too large"))

  let code_unit reader =
    let digit () =
      match Char.lowercase_ascii (next reader) with
      | '0' .. '9' as c -> Char.code c - Char.code '0'
      | 'a' .. 'f' as c -> Char.code c - Char.code 'a' + 10
      | _ -> fail reader "expected a hexadecimal digit" in
    let rec go count total = if count = 0 then total else go (count - 1) ((16 * total) + digit ()) in
    go 4 0

  let code_point reader =
    let first = code_unit reader in
    if Uchar.is_valid first then first
    else begin
      let second = if first < 0xdc00 && accept reader '\\' && accept reader 'u' then code_unit reader else 0 in
      if second land 0xfc00 <> 0xdc00 then fail reader "half of a surrogate pair";
      0x10000 + ((first land 0x3ff) lsl 10) + (second land 0x3ff)
    end

  let escape reader out =
    match next reader with
    | ('"' | '\\' | '/') as c -> Buffer.add_char out c
    | 'b' -> Buffer.add_char out '\b'
    | 'f' -> Buffer.add_char out '\012'
    | 'n' -> Buffer.add_char out '\n'
    | 'r' -> Buffer.add_char out '\r'
    | 't' -> Buffer.add_char out '\t'
    | 'u' -> Buffer.add_utf_8_uchar out (Uchar.of_int (code_point reader))
    | c -> fail reader (Printf.sprintf "no escape starts with %C" c)

  let string reader =
    let out = Buffer.create 16 in
    let rec go () =
      match next reader with
      | '"' -> Buffer.contents out
      | '\\' -> escape reader out; go ()
      | '\000' .. '\031' -> fail reader "a control character in a string"
      | c -> Buffer.add_char out c; go () in
    expect reader '"';
    go ()

  (* What lies between an opening bracket and `close`. *)
  let separated reader close item =
    let rec more items =
      let items = item reader :: items in
      skip_space reader;
      if accept reader ',' then more items else (expect reader close; List.rev items) in
    advance reader;
    skip_space reader;
    if accept reader close then [] else more []

  let rec value reader =
    skip_space reader;
    match peek reader with
    | Some '{' -> Object (separated reader '}' member)
    | Some '[' -> Array (separated reader ']' value)
    | Some '"' -> String (string reader)
    | Some 't' -> keyword reader "true" (Bool true)
    | Some 'f' -> keyword reader "false" (Bool false)
    | Some 'n' -> keyword reader "null" Null
    | Some ('-' | '0' .. '9') -> number reader
    | _ -> fail reader "expected a value"

  and member reader =
    skip_space reader;
    let key = string reader in
    skip_space reader;
    expect reader ':';
    (key, value reader)

  let place text offset =
    let lines = String.split_on_char '\n' (String.sub text 0 offset) in
    (List.length lines, 1 + String.length (List.hd (List.rev lines)))
end

(* Text with places where it may break. A group breaks at all of its own, or at none. *)
module Layout = struct
  type t =
    | Text of string
    | Break of string  (* what stands there when the line goes on *)
    | Indent of t list
    | Group of t list

  (* The room left after the pieces are set on one line: negative if there is none. *)
  let rec room_after room = function
    | [] -> room
    | _ when room < 0 -> room
    | (Text s | Break s) :: rest -> room_after (room - String.length s) rest
    | (Indent inner | Group inner) :: rest -> room_after (room_after room inner) rest

  let render width layout =
    let out = Buffer.create 256 and line_start = ref 0 in
    let rec put flat indent = function
      | Text s -> Buffer.add_string out s
      | Break s when flat -> Buffer.add_string out s
      | Break _ ->
          Buffer.add_char out '\n';
          line_start := Buffer.length out;
          Buffer.add_string out (String.make indent ' ')
      | Indent inner -> List.iter (put flat (indent + 2)) inner
      | Group inner ->
          let fits = flat || room_after (width - (Buffer.length out - !line_start)) inner >= 0 in
          List.iter (put fits indent) inner in
    put false 0 layout;
    Buffer.contents out
end

let quote text =
  let out = Buffer.create (String.length text + 2) in
  Buffer.add_char out '"';
  String.iter
    (function
      | ('"' | '\\') as c -> Buffer.add_char out '\\'; Buffer.add_char out c
      | '\n' -> Buffer.add_string out "\\n"
      | '\t' -> Buffer.add_string out "\\t"
      | c when c < ' ' -> Printf.bprintf out "\\u%04x" (Char.code c)
      | c -> Buffer.add_char out c)
    text;
  Buffer.add_char out '"';
  Buffer.contents out

(* Fifteen digits if they read back as the same number, and always with the look of a float. *)
let show_float x =
  let short = Printf.sprintf "%.15g" x in
  let text = if float_of_string short = x then short else Printf.sprintf "%.17g" x in
  if String.contains text '.' || String.contains text 'e' then text else text ^ ".0"

let rec layout json =
  let open Layout in
  let bracketed left right = function
    | [] -> Text (left ^ right)
    | first :: rest ->
        let items = first @ List.concat_map (fun item -> Text "," :: Break " " :: item) rest in
        Group [ Text left; Indent (Break "" :: items); Break ""; Text right ] in
  match json with
  | Null -> Text "null"
  | Bool b -> Text (string_of_bool b)
  | Int n -> Text (string_of_int n)
  | Float x -> Text (show_float x)
  | String s -> Text (quote s)
  | Array items -> bracketed "[" "]" (List.map (fun item -> [ layout item ]) items)
  | Object members -> bracketed "{" "}" (List.map (fun (key, item) -> [ Text (quote key ^ ": "); layout item ]) members)

let rec sort_keys = function
  | Array items -> Array (List.map sort_keys items)
  | Object members ->
      let sorted = List.stable_sort (fun (a, _) (b, _) -> String.compare a b) members in
      Object (List.map (fun (key, item) -> (key, sort_keys item)) sorted)
  | plain -> plain

let format json = Layout.render 72 (layout (sort_keys json))

let rec random_json depth =
  let letters = "abcdefghijklmnopqrstuvwxyz \"\\\n" in
  let word () = String.init (1 + Random.int 12) (fun _ -> letters.[Random.int (String.length letters)]) in
  let several make = List.init (Random.int 7) (fun _ -> make ()) in
  match if depth > 0 && Random.int 4 > 0 then 20 + Random.int 2 else Random.int 20 with
  | 0 -> Null
  | 1 -> Float (float (Random.int 4000) /. 16.)
  | 2 | 3 | 4 -> Bool (Random.bool ())
  | 20 -> Array (several (fun () -> random_json (depth - 1)))
  | 21 -> Object (several (fun () -> let key = word () in (key, random_json (depth - 1))))
  | n when n < 12 -> Int (Random.int 2_000_000 - 1_000_000)
  | _ -> String (word ())

let self_test count =
  let bytes = ref 0 in
  Random.init count;
  for _ = 1 to count do
    let json = random_json 5 in
    let text = format json in
    assert (Reader.value (Reader.of_string text) = sort_keys json);
    bytes := !bytes + String.length text
  done;
  Printf.printf "%d documents (%d bytes) read back unchanged\n" count !bytes

let read_all () =
  let all = Buffer.create 4096 in
  (try while true do Buffer.add_char all (input_char stdin) done with End_of_file -> ());
  Buffer.contents all

let () =
  let text = read_all () in
  let reader = Reader.of_string text in
  try
    while Reader.skip_space reader; Reader.peek reader <> None do
      match Reader.value reader with
      | Object [ ("self-test", Int count) ] -> self_test count
      | json -> print_endline (format json)
    done
  with Reader.Mistake (offset, message) ->
    let line, column = Reader.place text offset in
    Printf.printf "line %d, column %d: %s\n" line column message
