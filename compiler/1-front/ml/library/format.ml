(* Pretty-printing with boxes and break hints. Layout is the engine. *)

type stag = ..
type tag = string
type stag += String_tag of tag

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type formatter_out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter = {
  __layout : Layout.t;
  mutable __on_tags : formatter_stag_functions;
  mutable __prints_tags : bool;
  mutable __marks_tags : bool;
  mutable __printing : stag list;  (* the open tags, as they are given *)
  mutable __marking : stag list;  (* and as they come out *)
}

(* Boxes *)

let pp_open_box ppf offset = Layout.(open_box ppf.__layout Structural offset)
let pp_open_hbox ppf () = Layout.(open_box ppf.__layout Horizontal 0)
let pp_open_vbox ppf offset = Layout.(open_box ppf.__layout Vertical offset)
let pp_open_hvbox ppf offset = Layout.(open_box ppf.__layout All_or_nothing offset)
let pp_open_hovbox ppf offset = Layout.(open_box ppf.__layout Packing offset)
let pp_close_box ppf () = Layout.close_box ppf.__layout

(* Text *)

let pp_print_as ppf width text = Layout.text ppf.__layout width text
let pp_print_string ppf text = pp_print_as ppf (String.length text) text
let pp_print_bytes ppf bytes = pp_print_string ppf (Bytes.to_string bytes)
let pp_print_int ppf n = pp_print_string ppf (string_of_int n)
let pp_print_float ppf x = pp_print_string ppf (string_of_float x)
let pp_print_char ppf c = pp_print_string ppf (String.make 1 c)
let pp_print_bool ppf b = pp_print_string ppf (string_of_bool b)

(* Breaks *)

let pp_print_custom_break ppf ~fits ~breaks =
  let before, spaces, after = fits in
  Layout.break ppf.__layout (Layout.Break (fits, breaks)) (String.length before + spaces + String.length after)

let pp_print_break ppf spaces offset = pp_print_custom_break ppf ~fits:("", spaces, "") ~breaks:("", offset, "")
let pp_print_space ppf () = pp_print_break ppf 1 0
let pp_print_cut ppf () = pp_print_break ppf 0 0
let pp_force_newline ppf () = Layout.(command ppf.__layout Newline)
let pp_print_if_newline ppf () = Layout.(command ppf.__layout If_newline)

(* Tabulation *)

let pp_open_tbox ppf () = Layout.open_tabs ppf.__layout
let pp_close_tbox ppf () = Layout.close_tabs ppf.__layout
let pp_set_tab ppf () = Layout.(command ppf.__layout Set_tab)
let pp_print_tbreak ppf spaces offset = Layout.break ppf.__layout (Layout.Tab_break (spaces, offset)) spaces
let pp_print_tab ppf () = pp_print_tbreak ppf 0 0

(* Semantic tags *)

let pp_open_stag ppf tag =
  let marker () = let text = ppf.__on_tags.mark_open_stag tag in ppf.__marking <- tag :: ppf.__marking; text in
  if ppf.__prints_tags then (ppf.__printing <- tag :: ppf.__printing; ppf.__on_tags.print_open_stag tag);
  if ppf.__marks_tags then Layout.add ppf.__layout (Layout.Marker (fun () -> Some (marker ())))

let pp_close_stag ppf () =
  let marker () =
    match ppf.__marking with
    | [] -> None
    | tag :: outer -> ppf.__marking <- outer; Some (ppf.__on_tags.mark_close_stag tag) in
  if ppf.__marks_tags then Layout.add ppf.__layout (Layout.Marker marker);
  match ppf.__printing with
  | tag :: outer when ppf.__prints_tags -> ppf.__printing <- outer; ppf.__on_tags.print_close_stag tag
  | _ -> ()

let pp_set_print_tags ppf on = ppf.__prints_tags <- on
let pp_set_mark_tags ppf on = ppf.__marks_tags <- on
let pp_set_tags ppf on = pp_set_print_tags ppf on; pp_set_mark_tags ppf on
let pp_get_print_tags ppf () = ppf.__prints_tags
let pp_get_mark_tags ppf () = ppf.__marks_tags
let pp_set_formatter_stag_functions ppf functions = ppf.__on_tags <- functions
let pp_get_formatter_stag_functions ppf () = ppf.__on_tags

(* Flushing *)

let __finish ppf ~newline =
  List.iter (fun _ -> pp_close_stag ppf ()) ppf.__printing;
  Layout.print_all ppf.__layout;
  if newline then ppf.__layout.Layout.device.Layout.newline ();
  ppf.__printing <- [];
  ppf.__marking <- [];
  Layout.restart ppf.__layout

let __flush_device ppf = ppf.__layout.Layout.device.Layout.flush ()
let pp_print_flush ppf () = __finish ppf ~newline:false; __flush_device ppf
let pp_print_newline ppf () = __finish ppf ~newline:true; __flush_device ppf

(* Geometry and depth *)

type geometry = { max_indent : int; margin : int }

let pp_set_margin ppf margin = Layout.set_margin ppf.__layout margin
let pp_get_margin ppf () = ppf.__layout.Layout.margin
let pp_set_max_indent ppf deepest = Layout.set_max_indent ppf.__layout deepest
let pp_get_max_indent ppf () = ppf.__layout.Layout.max_indent
let pp_get_geometry ppf () = { max_indent = pp_get_max_indent ppf (); margin = pp_get_margin ppf () }
let check_geometry { max_indent; margin } = 2 <= max_indent && max_indent < margin
let __set_geometry ppf { max_indent; margin } = pp_set_margin ppf margin; pp_set_max_indent ppf max_indent
let pp_update_geometry ppf change = __set_geometry ppf (change (pp_get_geometry ppf ()))

let pp_safe_set_geometry ppf ~max_indent ~margin =
  if check_geometry { max_indent; margin } then __set_geometry ppf { max_indent; margin }

let pp_set_geometry ppf ~max_indent ~margin =
  if check_geometry { max_indent; margin } then __set_geometry ppf { max_indent; margin }
  else invalid_arg ("Format.pp_set_geometry: " ^ if max_indent < 2 then "max_indent < 2" else "margin <= max_indent")

let pp_set_max_boxes ppf most = if most > 1 then ppf.__layout.Layout.max_boxes <- most
let pp_get_max_boxes ppf () = ppf.__layout.Layout.max_boxes
let pp_over_max_boxes ppf () = ppf.__layout.Layout.depth = pp_get_max_boxes ppf ()
let pp_set_ellipsis_text ppf text = ppf.__layout.Layout.ellipsis <- text
let pp_get_ellipsis_text ppf () = ppf.__layout.Layout.ellipsis

(* Where the output goes *)

let pp_get_formatter_out_functions ppf () =
  let { Layout.write; flush; newline; spaces; indent } = ppf.__layout.Layout.device in
  { out_string = write; out_flush = flush; out_newline = newline; out_spaces = spaces; out_indent = indent }

let __device { out_string = write; out_flush = flush; out_newline = newline; out_spaces = spaces;
               out_indent = indent } =
  { Layout.write; flush; newline; spaces; indent }

let pp_set_formatter_out_functions ppf functions = ppf.__layout.Layout.device <- __device functions
let __redirect ppf change = pp_set_formatter_out_functions ppf (change (pp_get_formatter_out_functions ppf ()))

let pp_set_formatter_output_functions ppf out_string out_flush =
  __redirect ppf (fun old -> { old with out_string; out_flush })
let pp_get_formatter_output_functions ppf () =
  let now = pp_get_formatter_out_functions ppf () in (now.out_string, now.out_flush)
let __blanks = String.make 80 ' '

(* White space goes through whichever function writes text at the time. *)
let __write_to ppf out_string out_flush =
  let write text count = ppf.__layout.Layout.device.Layout.write text 0 count in
  let rec spaces count = if count > 0 then (write __blanks (min count 80); spaces (count - 80)) in
  pp_set_formatter_out_functions ppf
    { out_string; out_flush; out_newline = (fun () -> write "\n" 1); out_spaces = spaces; out_indent = spaces }

let pp_set_formatter_out_channel ppf channel = __write_to ppf (output_substring channel) (fun () -> flush channel)

let formatter_of_out_functions functions =
  let mark opening = function String_tag name -> opening ^ name ^ ">" | _ -> "" in
  { __layout = Layout.make (__device functions); __prints_tags = false; __marks_tags = false; __printing = [];
    __marking = [];
    __on_tags = { mark_open_stag = mark "<"; mark_close_stag = mark "</"; print_open_stag = ignore;
                  print_close_stag = ignore } }

let make_formatter out_string out_flush =
  let ppf = formatter_of_out_functions
    { out_string; out_flush; out_newline = ignore; out_spaces = ignore; out_indent = ignore } in
  __write_to ppf out_string out_flush;
  ppf

let formatter_of_out_channel channel = make_formatter (output_substring channel) (fun () -> flush channel)
let formatter_of_buffer buffer = make_formatter (Buffer.add_substring buffer) ignore

let __standard_formatter channel =
  let ppf = formatter_of_out_channel channel in
  at_exit (pp_print_flush ppf);
  ppf

let std_formatter = __standard_formatter stdout
let err_formatter = __standard_formatter stderr
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf

let __collected ppf buffer =
  __finish ppf ~newline:false;
  let text = Buffer.contents buffer in
  Buffer.reset buffer;
  text

let flush_str_formatter () = __collected str_formatter stdbuf

(* Symbolic output *)

type symbolic_output_item =
  | Output_flush
  | Output_newline
  | Output_string of string
  | Output_spaces of int
  | Output_indent of int

type symbolic_output_buffer = { mutable __latest_first : symbolic_output_item list }

let make_symbolic_output_buffer () = { __latest_first = [] }
let clear_symbolic_output_buffer buffer = buffer.__latest_first <- []
let get_symbolic_output_buffer buffer = List.rev buffer.__latest_first
let add_symbolic_output_item buffer item = buffer.__latest_first <- item :: buffer.__latest_first

let flush_symbolic_output_buffer buffer =
  let items = get_symbolic_output_buffer buffer in
  clear_symbolic_output_buffer buffer;
  items

let formatter_of_symbolic_output_buffer buffer =
  let add = add_symbolic_output_item buffer in
  formatter_of_out_functions
    { out_string = (fun text start count -> add (Output_string (String.sub text start count)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun count -> add (Output_spaces count));
      out_indent = (fun count -> add (Output_indent count)) }

(* Printers of containers *)

let pp_print_seq ?(pp_sep = pp_print_cut) (print : formatter -> 'a -> unit) ppf items =
  ignore (Seq.fold_left (fun later item -> if later then pp_sep ppf (); print ppf item; true) false items)

let pp_print_list ?pp_sep print ppf items = pp_print_seq ?pp_sep print ppf (List.to_seq items)

let pp_print_option ?(none = fun _ () -> ()) print (ppf : formatter) = function
  | Some x -> print ppf x
  | None -> none ppf ()

let pp_print_result ~ok ~error (ppf : formatter) result : unit =
  match result with Ok x -> ok ppf x | Error e -> error ppf e

let pp_print_either ~left ~right (ppf : formatter) either : unit =
  match either with Either.Left x -> left ppf x | Either.Right x -> right ppf x

let pp_print_text ppf text =
  let rec from start =
    let stop = String.__forward (fun c -> c = ' ' || c = '\n') text start in
    if start < String.length text then pp_print_string ppf (String.sub text start (stop - start));
    if stop < String.length text then begin
      if text.[stop] = ' ' then pp_print_space ppf () else pp_force_newline ppf ();
      from (stop + 1)
    end in
  from 0

(* Formats *)

(* What stands between the < and > of an indication. *)
let __argument source = if String.length source < 4 then "" else String.sub source 3 (String.length source - 4)

let __open_described ppf description =
  let invalid () = failwith ("invalid box description " ^ Printf.__quote_string description) in
  let past wanted start = String.__forward (fun c -> not (wanted c)) description start in
  let blank c = c = ' ' || c = '\t' and part start stop = String.sub description start (stop - start) in
  let word = past blank 0 in
  let word_end = past (fun c -> 'a' <= c && c <= 'z') word in
  let number = past blank word_end in
  let number_end = past (fun c -> c = '-' || ('0' <= c && c <= '9')) number in
  let offset = if number = number_end then Some 0 else int_of_string_opt (part number number_end) in
  let style : Layout.style =
    match part word word_end with
    | "" | "b" -> Structural
    | "h" -> Horizontal
    | "v" -> Vertical
    | "hv" -> All_or_nothing
    | "hov" -> Packing
    | _ -> invalid () in
  match offset with
  | Some offset when past blank number_end = String.length description -> Layout.open_box ppf.__layout style offset
  | _ -> invalid ()

let __obey ppf source first second =
  match source.[1] with
  | '[' -> __open_described ppf (__argument source)
  | ']' -> pp_close_box ppf ()
  | '{' -> pp_open_stag ppf (String_tag (__argument source))
  | '}' -> pp_close_stag ppf ()
  | ',' -> pp_print_cut ppf ()
  | ' ' | ';' -> pp_print_break ppf first second
  | '?' -> pp_print_flush ppf ()
  | '.' -> pp_print_newline ppf ()
  | '\n' -> pp_force_newline ppf ()
  | ('@' | '%') as c -> pp_print_char ppf c
  | c -> pp_print_char ppf '@'; pp_print_char ppf c

(* Writes a format. `run` runs the printer of a %a or %t, given the formatter that its output is for. *)
let rec __write : 'b 'c. (formatter -> ('b -> 'c) -> unit) -> formatter -> (('b, 'c) __sink -> unit) -> unit =
 fun run ppf emit ->
  let claimed = ref None in  (* the width that an @<n> gives to the text just after it *)
  let put text =
    let width = match !claimed with Some width -> claimed := None; width | None -> String.length text in
    pp_print_as ppf width text in
  let indicate source first second =
    if source.[1] = '<' && String.length source > 2 then claimed := Some first
    else (claimed := None; __obey ppf source first second) in
  let compute inner _ =
    let buffer = Buffer.create 16 in
    let scratch = formatter_of_buffer buffer in
    __write run scratch inner;
    indicate (__collected scratch buffer) 0 0 in
  emit
    { __put = put; __indicate = indicate; __compute = compute;
      __call = (fun print -> claimed := None; run ppf print);
      __flush = (fun () -> claimed := None; pp_print_flush ppf ()) }

let __print ppf emit = __write (fun ppf print -> print ppf) ppf emit

let __to_string run emit =
  let buffer = Buffer.create 64 in
  let ppf = formatter_of_buffer buffer in
  __write run ppf emit;
  __collected ppf buffer

type ('a, 'd) __format = ('a, formatter, unit, 'd) format4

let kfprintf k ppf (format : ('a, 'd) __format) = format.__collect (fun emit -> __print ppf emit; k ppf)
let kdprintf k (format : ('a, 'd) __format) = format.__collect (fun emit -> k (fun ppf -> __print ppf emit))
let ikfprintf k (ppf : formatter) (format : ('a, 'd) __format) = format.__collect (fun _ -> k ppf)
let kasprintf k (format : ('a, 'd) __format) =
  format.__collect (fun emit -> k (__to_string (fun ppf print -> print ppf) emit))

let ksprintf k (format : ('a, unit, string, 'd) format4) =
  format.__collect (fun emit -> k (__to_string (fun ppf show -> pp_print_string ppf (show ())) emit))

let fprintf ppf format = kfprintf ignore ppf format
let ifprintf ppf format = ikfprintf ignore ppf format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let sprintf format = ksprintf Fun.id format
let asprintf format = kasprintf Fun.id format
let dprintf format = kdprintf Fun.id format

(* Older names *)

type formatter_tag_functions = {
  mark_open_tag : tag -> string;
  mark_close_tag : tag -> string;
  print_open_tag : tag -> unit;
  print_close_tag : tag -> unit;
}

let kprintf k format = ksprintf k format
let bprintf buffer format = kfprintf (fun ppf -> __finish ppf ~newline:false) (formatter_of_buffer buffer) format
let pp_open_tag ppf name = pp_open_stag ppf (String_tag name)
let pp_close_tag ppf () = pp_close_stag ppf ()

let pp_set_formatter_tag_functions ppf given =
  let named f otherwise = function String_tag name -> f name | _ -> otherwise in
  pp_set_formatter_stag_functions ppf
    { mark_open_stag = named given.mark_open_tag ""; mark_close_stag = named given.mark_close_tag "";
      print_open_stag = named given.print_open_tag (); print_close_stag = named given.print_close_tag () }

let pp_get_formatter_tag_functions ppf () =
  let now = ppf.__on_tags and by_name f name = f (String_tag name) in
  { mark_open_tag = by_name now.mark_open_stag; mark_close_tag = by_name now.mark_close_stag;
    print_open_tag = by_name now.print_open_stag; print_close_tag = by_name now.print_close_stag }

let pp_set_all_formatter_output_functions ppf ~out ~flush ~newline ~spaces =
  __redirect ppf (fun old ->
      { old with out_string = out; out_flush = flush; out_newline = newline; out_spaces = spaces })

let pp_get_all_formatter_output_functions ppf () =
  let now = pp_get_formatter_out_functions ppf () in
  (now.out_string, now.out_flush, now.out_newline, now.out_spaces)

(* The same on the standard formatter *)

let open_box x = pp_open_box std_formatter x
let close_box () = pp_close_box std_formatter ()
let open_hbox () = pp_open_hbox std_formatter ()
let open_vbox x = pp_open_vbox std_formatter x
let open_hvbox x = pp_open_hvbox std_formatter x
let open_hovbox x = pp_open_hovbox std_formatter x
let print_string x = pp_print_string std_formatter x
let print_bytes x = pp_print_bytes std_formatter x
let print_as x y = pp_print_as std_formatter x y
let print_int x = pp_print_int std_formatter x
let print_float x = pp_print_float std_formatter x
let print_char x = pp_print_char std_formatter x
let print_bool x = pp_print_bool std_formatter x
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let print_break x y = pp_print_break std_formatter x y
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let set_margin x = pp_set_margin std_formatter x
let get_margin () = pp_get_margin std_formatter ()
let set_max_indent x = pp_set_max_indent std_formatter x
let get_max_indent () = pp_get_max_indent std_formatter ()
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let update_geometry x = pp_update_geometry std_formatter x
let get_geometry () = pp_get_geometry std_formatter ()
let set_max_boxes x = pp_set_max_boxes std_formatter x
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tab () = pp_print_tab std_formatter ()
let print_tbreak x y = pp_print_tbreak std_formatter x y
let set_ellipsis_text x = pp_set_ellipsis_text std_formatter x
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let open_stag x = pp_open_stag std_formatter x
let close_stag () = pp_close_stag std_formatter ()
let set_tags x = pp_set_tags std_formatter x
let set_print_tags x = pp_set_print_tags std_formatter x
let set_mark_tags x = pp_set_mark_tags std_formatter x
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_formatter_out_channel x = pp_set_formatter_out_channel std_formatter x
let set_formatter_output_functions x y = pp_set_formatter_output_functions std_formatter x y
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let set_formatter_out_functions x = pp_set_formatter_out_functions std_formatter x
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let set_formatter_stag_functions x = pp_set_formatter_stag_functions std_formatter x
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
let set_all_formatter_output_functions ~out ~flush ~newline ~spaces =
  pp_set_all_formatter_output_functions std_formatter ~out ~flush ~newline ~spaces
let get_all_formatter_output_functions () = pp_get_all_formatter_output_functions std_formatter ()
let open_tag x = pp_open_tag std_formatter x
let close_tag () = pp_close_tag std_formatter ()
let set_formatter_tag_functions x = pp_set_formatter_tag_functions std_formatter x
let get_formatter_tag_functions () = pp_get_formatter_tag_functions std_formatter ()
