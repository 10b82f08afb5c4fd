(* Format's functions. Random documents, from tools/format_generator.py, test the layout itself. *)
open Check
open Format

let words = String.split_on_char ' ' "the quick brown fox jumps over the lazy dog"
let comma ppf () = fprintf ppf ",@ "

let () =
  set_geometry ~max_indent:12 ~margin:20;
  List.iter
    (fun start ->
      start 2;
      List.iter (fun word -> print_string word; print_space ()) words;
      print_int 1; print_cut (); print_float 2.; print_break 2 1; print_char 'c'; print_bool true; force_newline ();
      print_as 30 "wide"; print_space (); print_if_newline (); print_bytes (Bytes.of_string "b");
      close_box ();
      print_newline ())
    [ open_box; (fun _ -> open_hbox ()); open_vbox; open_hvbox; open_hovbox ];
  open_tbox (); set_tab (); print_string "name   "; set_tab (); print_string "size";
  List.iter (fun word -> print_tab (); print_string word; print_tbreak 1 0; print_int (String.length word)) words;
  close_tbox (); print_newline ();
  set_max_boxes 3; set_ellipsis_text "...";
  printf "@[a@[b%t@[c@]@]@]@." (fun _ -> Stdlib.print_string (bool (over_max_boxes ())));
  let limits = [ int (get_max_boxes ()); get_ellipsis_text () ] in
  set_max_boxes 99;
  safe_set_geometry ~max_indent:9 ~margin:3;
  update_geometry (fun g -> { g with margin = g.margin + 10 });
  set_margin (get_margin () + 1); set_max_indent (get_max_indent () + 1);
  printf "%d %d %B %a@." (get_geometry ()).margin (get_geometry ()).max_indent (check_geometry (get_geometry ()))
    (pp_print_list ~pp_sep:comma pp_print_string) limits;
  each2 "bad geometry" unit [ 1; 9 ] [ 5 ] (fun max_indent margin -> pp_set_geometry str_formatter ~max_indent ~margin)

let () =
  let either = pp_print_either ~left:pp_print_char ~right:pp_print_bool in
  let result = pp_print_result ~ok:pp_print_float ~error:pp_print_bytes in
  printf "@[<v>%a@,%a %a%a@,@[%a@]@]@?" (pp_print_seq either) (List.to_seq [ Either.Left 'l'; Right false ]) result
    (Ok 1.)
    (pp_print_option ~none:comma pp_print_int) None (pp_print_option pp_print_int) (Some 1) pp_print_text "a b\nc";
  print_flush ();
  let later = dprintf "<%d@ %s>" 1 "a" and buffer = Buffer.create 1 in
  ifprintf std_formatter "%d" 1; eprintf "%s" ""; pp_print_flush err_formatter ();
  bprintf buffer "@[%d@ x" 1;
  fprintf (formatter_of_buffer buffer) "%t@?" later;
  fprintf str_formatter "%s@?" "held";
  let held = Buffer.length stdbuf in
  once "strings" (list str) (fun () ->
      [ Buffer.contents buffer; int held; flush_str_formatter (); sprintf "@[<v>%a@,%d@]" (fun () -> Fun.id) "s" 2;
        ksprintf Fun.id "@<5>%c" 'c'; kprintf Fun.id "%S" "s"; kasprintf Fun.id "%t" later;
        kdprintf (asprintf "%t") "%d" 3;
        ikfprintf (fun _ -> "i") std_formatter "%d" 1; kfprintf (fun _ -> "k") str_formatter "%d" 1;
        asprintf ("@<70>" ^^ "a@ %s@ b") "0123456789" ]);
  each "custom breaks" str [ "h"; "v 1" ] (fun box ->
      asprintf "@[<%s>a%tb@]" box (pp_print_custom_break ~fits:(";", 1, "") ~breaks:(",", 2, "| ")));
  each "bad boxes" str [ "x"; "v 1 2"; "h -" ] (asprintf "@[<%s>@]")

type stag += Colour of int

let () =
  let plain = get_formatter_stag_functions () and older = get_formatter_tag_functions () in
  set_tags true;
  printf "@{<a>b@}@{<c>@.";
  set_formatter_stag_functions
    { plain with mark_open_stag = (function Colour n -> int n | other -> plain.mark_open_stag other);
                 print_close_stag = (fun _ -> print_string "!") };
  open_stag (Colour 3); open_tag "t"; print_string "x"; close_tag (); close_stag (); print_newline ();
  set_formatter_tag_functions { older with mark_open_tag = String.uppercase_ascii };
  printf "@{<a>b@}@.";
  set_print_tags false; set_mark_tags false;
  printf "@{<a>%B %B@}@." (get_print_tags ()) (get_mark_tags ())

let () =
  let write, flush = get_formatter_output_functions () and functions = get_formatter_out_functions () in
  let out, _, newline, spaces = get_all_formatter_output_functions () and sample () = printf "@[<v 2>a@,@[b@ c@]@]@." in
  set_formatter_output_functions (fun text -> write (String.uppercase_ascii text)) flush; sample ();
  set_formatter_out_functions { functions with out_indent = (fun n -> write "...." 0 n) }; sample ();
  set_all_formatter_output_functions ~out ~flush ~newline ~spaces:(fun n -> spaces (2 * n)); sample ();
  set_formatter_out_channel stdout; sample ();
  List.iter (fun ppf -> fprintf ppf "@[<v 1>a@,b@]@.")
    [ make_formatter write flush; formatter_of_out_functions functions; formatter_of_out_channel stdout ];
  let record = make_symbolic_output_buffer () in
  let show = function
    | Output_string s -> str s | Output_spaces n -> "spaces " ^ int n | Output_indent n -> "indent " ^ int n
    | Output_newline -> "newline" | Output_flush -> "flush" in
  add_symbolic_output_item record Output_flush; clear_symbolic_output_buffer record;
  fprintf (formatter_of_symbolic_output_buffer record) "@[<v 1>a%%b%d@,@[@x@ %a@]@]@." 1 pp_print_text " c  d ";
  once "symbolic" (list show) (fun () -> get_symbolic_output_buffer record);
  once "flushed" (list show)
    (fun () -> ignore (flush_symbolic_output_buffer record); get_symbolic_output_buffer record);
  printf "@[<v>left open,@,and flushed at the end"
