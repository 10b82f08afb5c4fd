open Check

let () =
  let open Filename in
  let names = [ ""; "/"; "//"; "a"; "/a"; "a/"; "a//b//"; "//a/b.c"; "./a.b.c"; "../.a"; "..a."; "a.b/c"; "."; "..";
                "it's" ] in
  all "names" str names
    [ basename; dirname; extension; remove_extension; chop_extension; quote; (fun n -> concat n "x");
      (fun n -> chop_suffix n ".c") ];
  all "tests" bool names
    [ is_relative; is_implicit; (fun n -> check_suffix n ".c"); (fun n -> chop_suffix_opt ~suffix:"a" n = Some "/") ];
  once "constants" (list str) (fun () -> [ current_dir_name; parent_dir_name; dir_sep; null ]);
  once "quote_command" (list str) (fun () -> [ quote_command "a b" [ "c" ];
      quote_command "a" ~stdin:"i" ~stdout:"o" ~stderr:"o" []; quote_command "a" ~stderr:"e" [] ])

let options =
  let open Arg in
  let flag = ref false and text = ref "" and number = ref 0 and real = ref 0. and say = Printf.printf "<%s>" in
  [ ("-u", Unit (fun () -> say (Printf.sprintf "%b %s %d %g" !flag !text !number !real)), " Show the settings");
    ("-b", Bool (fun b -> say (bool b)), "B A boolean"); ("-on", Set flag, ""); ("-off", Clear flag, "Nospace");
    ("-s", String say, "two words\tA string"); ("--text", Set_string text, "T   Spaced"); ("-i", Int see, " Integer");
    ("-n", Set_int number, " Number"); ("-f", Float print_float, " Float"); ("-r", Set_float real, " Real");
    ("-t", Tuple [ Int see; String say ], " Pair"); ("-c", Symbol ([ "x"; "y" ], say), " Choice");
    ("--", Rest say, " Rest"); ("-all", Rest_all (List.iter say), " All");
    ("-x", Expand (fun word -> [| "-s"; word; word |]), " Expand"); ("-bad", Unit (fun () -> raise (Bad "no")), "") ]

let () =
  let anonymous = Printf.printf "(%s)" and first_line text = List.hd (String.split_on_char '\n' text) in
  let words line = Array.of_list (String.split_on_char ' ' ("tool " ^ line)) in
  let parsing parse line =
    let at = ref 0 in
    let ending =
      try parse at (words line); "done" with Arg.Bad m -> first_line m | Arg.Help m -> "help " ^ first_line m in
    ending ^ " at " ^ int !at in
  List.iter (fun line -> once line Fun.id
    (fun () -> parsing (fun current words -> Arg.parse_argv ~current words options anonymous "use") line))
    [ "a -on --text=a=b -n 0x10 -r 1e2 -u -off -u b"; "-b true -s -s -i=3 -f 2 -t 1 z -c y"; "-- a -u"; "-all a b";
      "-all"; "-q"; "-q=1";
      "-i"; "-i x"; "-b 1"; "-f x"; "-c z"; "-u=1"; "-t=1"; "-bad"; "-help"; "--help"; "-help=1"; "-x a"; "-" ];
  once "dynamic" Fun.id (fun () ->
      let known = ref [] in
      parsing (fun current words ->
          Arg.parse_argv_dynamic ~current words known (fun _ -> known := options) "use") "a -i 1");
  once "expanding" Fun.id (fun () ->
      parsing (fun at words ->
          Arg.parse_and_expand_argv_dynamic at (ref words) (ref options) anonymous "use") "-x a -x=b c");
  List.iter (fun options -> print_string (Arg.usage_string options "use"))
    [ options; Arg.align options; Arg.align ~limit:6 options ];
  Arg.parse options anonymous ""; Arg.parse_dynamic (ref options) anonymous ""; Arg.parse_expand options anonymous "";
  Arg.usage [] "";
  once "current" int (fun () -> !Arg.current)

let () =
  let open Stream in
  let drain stream = let all = ref [] in iter (fun x -> all := x :: !all) stream; List.rev !all in
  let counted = from (fun i -> if seen i < 5 then Some i else None) in
  once "from" (list ints) (fun () ->
      let ahead = npeek 3 counted in
      junk counted;
      let second = next counted in
      let rest = drain counted in
      empty counted;
      [ ahead; [ second; count counted ]; rest; Option.to_list (peek counted) ]);
  once "joined" ints (fun () ->
      drain (iapp (icons 1 (ising 2))
        (lapp (fun () -> of_list [ seen 3 ]) (lcons (fun () -> 4) (slazy (fun () -> lsing (fun () -> 5)))))));
  each "characters" (list char) [ of_string "ab"; of_bytes (Bytes.of_string "c"); of_channel stdin ] drain;
  let show = function
    | Genlex.Kwd k -> "!" ^ k | Ident name -> name | Int n -> int n | Float x -> real x | String s -> str s | Char c ->
        char c in
  each "Genlex" (list show) [ "let x' = -1 - 2.5e-1 (* a (* b *) *) (\"s\\n\\065\" '\\t' <= +"; "a ; b"; "'ab'" ]
    (fun text -> try drain (Genlex.make_lexer [ "let"; "("; "="; "+" ] (of_string text)) with Error why ->
        [ Ident why ])

let () =
  let cell = Atomic.make 1 in
  once "Atomic" ints (fun () ->
      Atomic.incr cell; Atomic.set cell (Atomic.get cell * 5); Atomic.decr cell;
      let swapped = Atomic.compare_and_set cell 9 20 && not (Atomic.compare_and_set cell 9 30) in
      let before = Atomic.fetch_and_add cell 2 in
      [ Bool.to_int swapped; before; Atomic.exchange cell 0 ]);
  each2 "protect" int [ ignore; (fun () -> raise Exit) ] [ (fun () -> 1); (fun () -> raise Not_found) ]
    (fun finally work ->
      try Fun.protect ~finally:(fun () -> see 0; finally ()) work with Fun.Finally_raised Exit -> -1);
  let results = [ Ok 1; Ok 2; Error 1 ] and sides = Either.[ Left 1; Left 2; Right 1 ] in
  each "Option" ints [ None; Some 2 ] (fun o ->
      [ Option.value o ~default:0; Option.fold ~none:1 ~some:succ o;
        Result.value (Option.to_result ~none:() o) ~default:7 ]);
  each2 "Result" ints results results (fun a b ->
      [ Result.fold ~ok:succ ~error:pred a; Result.compare ~ok:compare ~error:compare a b;
        Bool.to_int (Result.equal ~ok:( = ) ~error:( = ) a b) ]);
  each2 "Either" ints sides sides (fun a b ->
      Either.iter ~left:see ~right:ignore a;
      [ Either.fold ~left:Fun.id ~right:( ~- ) (Either.map ~left:succ ~right:pred a);
        Either.compare ~left:compare ~right:compare a b;
        Bool.to_int (Either.equal ~left:( = ) ~right:( = ) a b && Either.for_all ~left:(( = ) 1) ~right:(( = ) 0) a) ]);
  once "Lazy" (list bool)
    (fun () -> [ Lazy.lazy_is_val (Lazy.lazy_from_val 1); Lazy.lazy_is_val (Lazy.lazy_from_fun ignore) ])

let () =
  let open Printexc in
  register_printer (function Exit -> Some "gone" | Not_found -> raise Exit | _ -> None);
  each "printers" (list str) [ Exit; Not_found; Failure "x" ] (fun e ->
      [ to_string e; to_string_default e; Option.value (use_printers e) ~default:"-"; exn_slot_name e ]);
  all "reporting" int [ "1" ] [ print int_of_string; catch int_of_string ];
  record_backtrace false;
  once "no backtrace" unit (fun () ->
      let trace = get_callstack 0 in
      see (raw_backtrace_length trace + Array.length (raw_backtrace_entries trace) + Bool.to_int (backtrace_status ()));
      Array.iter (fun entry -> ignore (backtrace_slots_of_raw_entry entry)) (raw_backtrace_entries trace);
      ignore (backtrace_slots trace, raw_backtrace_to_string trace);
      print_raw_backtrace stderr trace;
      default_uncaught_exception_handler Exit trace;
      raise_with_backtrace Not_found (get_raw_backtrace ()));
  once "no slot" bool (fun () ->
      let slot = get_raw_backtrace_slot (get_callstack 0) 0 in
      get_raw_backtrace_next_slot slot = None && Slot.is_raise (convert_raw_backtrace_slot slot));
  once "requests that change nothing" unit (fun () ->
      Gc.(finalise ignore (ref 0); finalise_last ignore (ref 0); finalise_release ();
          delete_alarm (create_alarm ignore));
      Gc.(ignore (major_slice 0); eventlog_pause (); eventlog_resume ());
      Callback.register "f" succ; Callback.register_exception "e" Exit);
  let open Sys in
  once "signals" ints (fun () ->
      catch_break false; set_signal sigusr1 Signal_ignore;
      (match signal sigusr1 Signal_default with Signal_ignore -> see 1 | _ -> ());
      [ sigabrt; sigalrm; sigfpe; sighup; sigill; sigint; sigkill; sigpipe; sigquit; sigsegv; sigterm; sigusr2;
        sigchld; sigcont;
        sigstop; sigtstp; sigttin; sigttou; sigvtalrm; sigprof; sigbus; sigpoll; sigsys; sigtrap; sigurg; sigxcpu;
        sigxfsz ]);
  once "the system" (list bool) (fun () ->
      enable_runtime_warnings true;
      [ unix; win32; cygwin; backend_type = Native; String.sub ocaml_version 0 4 = "4.13"; runtime_variant () = "";
        runtime_warnings_enabled (); max_floatarray_length = max_array_length; executable_name <> "";
        String.length (runtime_parameters ()) < 999; getenv_opt "NO SUCH" = None ]);
  once "getenv" str (fun () -> getenv "NO SUCH")

let () =
  let counter = object val mutable n = 0 method next = n <- n + 1; n end in
  let copy = Oo.copy counter in
  see counter#next;
  once "Oo" (pair int bool) (fun () -> (copy#next, Oo.id copy = Oo.id counter))
