(* The engine of Format, after Oppen's "Prettyprinting" (1980).

   A box or a break can be laid out only when the width of what it governs is known. So items wait in a queue, and those
   that are still being measured are on a stack as well. An item leaves the queue once it is measured, or once more than
   a line's worth has piled up behind it, when it counts as endlessly wide. *)

type style = Horizontal | Vertical | All_or_nothing | Packing | Structural

(* What a break prints: text, then spaces or a new line with that offset, then text. *)
type break = string * int * string

type content =
  | Text of string
  | Break of break * break  (* within a line, and between two *)
  | Tab_break of int * int
  | Open_box of style * int
  | Close_box
  | Open_tabs
  | Close_tabs
  | Set_tab
  | Newline
  | If_newline
  | Marker of (unit -> string option)

(* `reach` is the width governed. Until that is known, it is minus the total that was queued before. *)
type item = { content : content; width : int; mutable reach : int; mutable behind : item option }

type device = {
  write : string -> int -> int -> unit;
  flush : unit -> unit;
  newline : unit -> unit;
  spaces : int -> unit;
  indent : int -> unit;
}

type t = {
  mutable device : device;
  mutable margin : int;
  mutable max_indent : int;
  mutable least_room : int;  (* between the deepest indentation and the margin *)
  mutable max_boxes : int;
  mutable ellipsis : string;
  (* The side where items arrive *)
  mutable oldest : item option;
  mutable newest : item option;
  mutable measuring : (int * item) list;  (* each with `queued` as it stood after it *)
  mutable queued : int;
  mutable depth : int;
  (* The side where they leave *)
  mutable printed : int;
  mutable boxes : (style * int) list;  (* each with the room that its lines have *)
  mutable tab_stops : int list list;
  mutable room : int;
  mutable indentation : int;
  mutable line_is_empty : bool;
}

let endless = 1_000_000_010

(* Printing *)

let write t text = t.device.write text 0 (String.length text)
let column t = t.margin - t.room

let put_text t width text =
  t.room <- t.room - width;
  write t text;
  t.line_is_empty <- false

let put_affix t text = if text <> "" then put_text t (String.length text) text

let put_spaces t (before, count, after) =
  put_affix t before;
  t.room <- t.room - count;
  t.device.spaces count;
  put_affix t after

let put_newline t box_room (before, offset, after) =
  put_affix t before;
  t.device.newline ();
  t.line_is_empty <- true;
  t.indentation <- min t.max_indent (t.margin - box_room + offset);
  t.room <- t.margin - t.indentation;
  t.device.indent t.indentation;
  put_affix t after

let plain = ("", 0, "")

let take t =
  let taken = t.oldest in
  Option.iter (fun item -> t.oldest <- item.behind; if Option.is_none item.behind then t.newest <- None) taken;
  taken

(* No box starts past the deepest indentation, if the one around it can break. *)
let put_box t style offset reach =
  if column t > t.max_indent then begin
    match t.boxes with
    | [] -> t.device.newline ()
    | (outer, room) :: _ -> if room > t.room && outer <> Horizontal then put_newline t room plain
  end;
  t.boxes <- ((if style = Vertical || reach > t.room then style else Horizontal), t.room - offset) :: t.boxes

let put_break t within ((before, offset, _) as between) reach =
  match t.boxes with
  | [] -> ()
  | (style, room) :: _ ->
      let overflows = reach + String.length before > t.room in
      let splits =
        match style with
        | Horizontal -> false
        | Vertical | All_or_nothing -> true
        | Packing -> overflows
        | Structural -> (not t.line_is_empty) && (overflows || t.indentation > t.margin - room + offset) in
      if splits then put_newline t room between else put_spaces t within

let put_tab t stops spaces offset =
  let here = column t in
  match (List.find_opt (fun stop -> stop >= here) stops, stops) with
  | Some stop, _ -> put_spaces t ("", stop - here + spaces, "")
  | None, [] -> put_spaces t ("", spaces, "")
  | None, leftmost :: _ -> put_newline t t.margin ("", leftmost + offset, "")

let rest = function [] -> [] | _ :: others -> others

let put t content reach =
  match (content, t.tab_stops) with
  | Text text, _ -> put_text t reach text
  | Break (within, between), _ -> put_break t within between reach
  | Open_box (style, offset), _ -> put_box t style offset reach
  | Close_box, _ -> t.boxes <- rest t.boxes
  | Open_tabs, outer -> t.tab_stops <- [] :: outer
  | Close_tabs, all -> t.tab_stops <- rest all
  | Set_tab, stops :: outer -> t.tab_stops <- List.merge compare stops [ column t ] :: outer
  | Tab_break (spaces, offset), stops :: _ -> put_tab t stops spaces offset
  | (Set_tab | Tab_break _), [] -> ()
  | Newline, _ -> ( match t.boxes with [] -> t.device.newline () | (_, room) :: _ -> put_newline t room plain)
  | If_newline, _ ->
      let forget item = t.printed <- t.printed - item.width; t.room <- t.room + item.reach in
      if t.indentation <> column t then Option.iter forget (take t)
  | Marker text, _ -> Option.iter (write t) (text ())

let rec advance t =
  match t.oldest with
  | Some item when item.reach >= 0 || t.queued - t.printed >= t.room ->
      ignore (take t);
      put t item.content (if item.reach >= 0 then item.reach else endless);
      t.printed <- t.printed + item.width;
      advance t
  | _ -> ()

(* Queueing *)

let enqueue t content width reach =
  let item = { content; width; reach; behind = None } in
  let link = Some item in
  (match t.newest with Some last -> last.behind <- link | None -> t.oldest <- link);
  t.newest <- link;
  t.queued <- t.queued + width;
  item

let add t content = ignore (enqueue t content 0 0)

(* Ends the measuring of the latest item, if it is of the kind wanted. If it was printed long ago, all the rest were. *)
let settle t ~breaks =
  match t.measuring with
  | (stamp, _) :: _ when stamp < t.printed -> t.measuring <- []
  | (_, item) :: earlier when breaks = (match item.content with Open_box _ -> false | _ -> true) ->
      item.reach <- item.reach + t.queued;
      t.measuring <- earlier
  | _ -> ()

let measure t content width =
  let item = enqueue t content width (-t.queued) in
  (match content with Open_box _ -> () | _ -> settle t ~breaks:true);
  t.measuring <- (t.queued, item) :: t.measuring

let is_shown t = t.depth < t.max_boxes
let add_text t width text = ignore (enqueue t (Text text) width width); advance t
let text t width text = if is_shown t then add_text t width text
let command t content = if is_shown t then (add t content; advance t)
let break t content width = if is_shown t then measure t content width

let open_box t style offset =
  t.depth <- t.depth + 1;
  if is_shown t then measure t (Open_box (style, offset)) 0
  else if t.depth = t.max_boxes then add_text t (String.length t.ellipsis) t.ellipsis

let close_box t =
  if t.depth > 1 then begin
    if is_shown t then (add t Close_box; settle t ~breaks:true; settle t ~breaks:false);
    t.depth <- t.depth - 1
  end

let open_tabs t = t.depth <- t.depth + 1; command t Open_tabs
let close_tabs t = if t.depth > 1 && is_shown t then (command t Close_tabs; t.depth <- t.depth - 1)

(* Forgets what is waiting. Everything lies within one packing box. *)
let restart t =
  t.oldest <- None;
  t.newest <- None;
  t.measuring <- [];
  t.queued <- 1;
  t.printed <- 1;
  t.depth <- 0;
  t.boxes <- [];
  t.tab_stops <- [];
  t.room <- t.margin;
  t.indentation <- 0;
  open_box t Packing 0

let make device =
  let t =
    { device; margin = 78; max_indent = 68; least_room = 10; max_boxes = max_int; ellipsis = "."; oldest = None;
      newest = None; measuring = []; queued = 1; depth = 0; printed = 1; boxes = []; tab_stops = []; room = 78;
      indentation = 0; line_is_empty = true } in
  restart t;
  t

let print_all t =
  while t.depth > 1 do close_box t done;
  t.queued <- endless;
  advance t

(* Geometry. A change takes effect by restarting. *)

let bounded n = min n (endless - 1)

let set_max_indent t deepest =
  if deepest > 1 && t.margin - deepest >= 1 then begin
    t.least_room <- bounded (t.margin - deepest);
    t.max_indent <- t.margin - t.least_room;
    restart t
  end

let set_margin t margin =
  if margin >= 1 then begin
    t.margin <- bounded margin;
    let narrower = max (t.margin - t.least_room) (t.margin / 2) in
    set_max_indent t (if t.max_indent <= t.margin then t.max_indent else narrower)
  end
