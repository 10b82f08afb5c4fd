(* A regular-expression matcher with two engines: backtracking, which also finds groups, and a deterministic automaton
   built as it is needed, which takes linear time.

   Each line of input is one of
     /PATTERN/ TEXT       show the first match and its groups
     /PATTERN/ @N         count the matches in N random lines, with both engines

   Patterns have . [a-z] [^a-z] \d \w \s ^ $ ( ) | * + ? {m} {m,} {m,n}, and *? +? ?? that take as little as
   they can. *)

module Charset = struct
  type t = bool array

  let of_predicate holds : t = Array.init 256 (fun code -> holds (Char.chr code))
  let range low high = of_predicate (fun c -> low <= c && c <= high)
  let single c = range c c
  let union : t -> t -> t = Array.map2 ( || )
  let complement : t -> t = Array.map not
  let mem c (set : t) = set.(Char.code c)
  let none = of_predicate (fun _ -> false)
  let digit = range '0' '9'
  let word = List.fold_left union digit [ range 'a' 'z'; range 'A' 'Z'; single '_' ]
  let space = of_predicate (String.contains " \t\r\n")
end

type regex =
  | Empty
  | One_of of Charset.t
  | Start
  | End
  | Then of regex * regex
  | Or of regex * regex
  | Star of greed * regex
  | Group of int * regex

and greed = Greedy | Sparing

module Syntax = struct
  exception Bad_pattern of int * string

  type state = { pattern : string; mutable at : int; mutable groups : int }

  let fail state message = raise (Bad_pattern (state.at, message))
  let peek state = if state.at < String.length state.pattern then Some state.pattern.[state.at] else None
  let eat state c = peek state = Some c && (state.at <- state.at + 1; true)

  let next state =
    match peek state with
    | None -> fail state "the pattern ends too soon"
    | Some c -> state.at <- state.at + 1; c

  let escape state =
    match next state with
    | 'd' -> Charset.digit
    | 'w' -> Charset.word
    | 's' -> Charset.space
    | c -> Charset.single c

  let rec members state set =
    match next state with
    | ']' -> set
    | '\\' -> members state (Charset.union set (escape state))
    | low when eat state '-' -> (
        match next state with
        | ']' -> Charset.(union set (union (single low) (single '-')))
        | high when high < low -> fail state "this range runs backwards"
        | high -> members state (Charset.union set (Charset.range low high)))
    | c -> members state (Charset.union set (Charset.single c))

  let rec count state total =
    match peek state with
    | Some ('0' .. '9' as c) when total < 1000 -> ignore (next state); count state ((10 * total) + Char.code c - 48)
    | _ -> total

  let optional greed r = if greed = Greedy then Or (r, Empty) else Or (Empty, r)
  let rec repeat n r rest = if n = 0 then rest else Then (r, repeat (n - 1) r rest)
  let rec at_most n r = if n = 0 then Empty else optional Greedy (Then (r, at_most (n - 1) r))

  let bounds state r =
    let least = count state 0 in
    let rest =
      if not (eat state ',') then Empty
      else if peek state = Some '}' then Star (Greedy, r)
      else
        let most = count state 0 in
        if most < least then fail state "these bounds run backwards" else at_most (most - least) r in
    if eat state '}' then repeat least r rest else fail state "expected }"

  let rec suffixes state r =
    let greed () = if eat state '?' then Sparing else Greedy in
    if eat state '*' then suffixes state (Star (greed (), r))
    else if eat state '+' then suffixes state (Then (r, Star (greed (), r)))
    else if eat state '?' then suffixes state (optional (greed ()) r)
    else if eat state '{' then suffixes state (bounds state r)
    else r

  let rec choice state =
    let first = sequence state in
    if eat state '|' then Or (first, choice state) else first

  and sequence state =
    match peek state with
    | None | Some ('|' | ')') -> Empty
    | Some _ ->
        let first = suffixes state (atom state) in
        Then (first, sequence state)

  and atom state =
    match next state with
    | '^' -> Start
    | '$' -> End
    | '.' -> One_of (Charset.complement Charset.none)
    | '\\' -> One_of (escape state)
    | '[' when eat state '^' -> One_of (Charset.complement (members state Charset.none))
    | '[' -> One_of (members state Charset.none)
    | '(' ->
        let number = state.groups in
        state.groups <- number + 1;
        let inner = choice state in
        if eat state ')' then Group (number, inner) else fail state "expected )"
    | '*' | '+' | '?' | '{' -> fail state "there is nothing to repeat"
    | c -> One_of (Charset.single c)

  (* The expression, as group 0, and the number of groups. *)
  let parse pattern =
    let state = { pattern; at = 0; groups = 1 } in
    let regex = choice state in
    if peek state <> None then fail state "this ) closes nothing";
    (Group (0, regex), state.groups)
end

module Backtracking = struct
  (* `k` is told where the match of `regex` ends, and says whether the rest matches from there. *)
  let rec attempt text spans regex i k =
    match regex with
    | Empty -> k i
    | One_of set -> i < String.length text && Charset.mem text.[i] set && k (i + 1)
    | Start -> i = 0 && k i
    | End -> i = String.length text && k i
    | Then (a, b) -> attempt text spans a i (fun j -> attempt text spans b j k)
    | Or (a, b) -> attempt text spans a i k || attempt text spans b i k
    | Star (greed, a) -> (
        let again () = attempt text spans a i (fun j -> j > i && attempt text spans regex j k) in
        match greed with Greedy -> again () || k i | Sparing -> k i || again ())
    | Group (number, a) ->
        attempt text spans a i (fun j ->
            let before = spans.(number) in
            spans.(number) <- Some (i, j);
            k j || (spans.(number) <- before; false))

  let search (regex, groups) text =
    let spans = Array.make groups None in
    let rec from i =
      if i > String.length text then None
      else if attempt text spans regex i (fun _ -> true) then Some spans
      else from (i + 1) in
    from 0
end

module Automaton = struct
  type node = { id : int; mutable step : step }

  and step =
    | Accept
    | Read of Charset.t * node
    | Fork of node * node
    | At_start of node
    | At_end of node

  (* A set of nodes, with the moves from it that have been needed so far. *)
  type state = { nodes : node list; accepts : bool; moves : state option array }
  type t = { entry : node; states : (int list, state) Hashtbl.t; mutable first : state option }

  let compile (regex, _) =
    let made = ref 0 in
    let node step = incr made; { id = !made; step } in
    let rec build regex next =
      match regex with
      | Empty -> next
      | One_of set -> node (Read (set, next))
      | Start -> node (At_start next)
      | End -> node (At_end next)
      | Then (a, b) -> build a (build b next)
      | Or (a, b) -> let left = build a next in node (Fork (left, build b next))
      | Group (_, a) -> build a next
      | Star (_, a) ->
          let loop = node Accept in
          loop.step <- Fork (build a loop, next);
          loop in
    { entry = build regex (node Accept); states = Hashtbl.create 64; first = None }

  (* Every node that can be reached without reading. *)
  let closure at_start at_end nodes =
    let rec add seen node =
      if List.memq node seen then seen
      else
        match node.step with
        | Fork (a, b) -> add (add (node :: seen) a) b
        | At_start next when at_start -> add (node :: seen) next
        | At_end next when at_end -> add (node :: seen) next
        | _ -> node :: seen in
    List.fold_left add [] nodes

  let accepting = List.exists (fun node -> match node.step with Accept -> true | _ -> false)

  let state_of automaton nodes =
    let key = List.sort compare (List.map (fun node -> node.id) nodes) in
    match Hashtbl.find_opt automaton.states key with
    | Some state -> state
    | None ->
        let state = { nodes; accepts = accepting nodes; moves = Array.make 256 None } in
        Hashtbl.add automaton.states key state;
        state

  let move automaton state c =
    match state.moves.(Char.code c) with
    | Some next -> next
    | None ->
        let read node = match node.step with Read (set, next) when Charset.mem c set -> Some next | _ -> None in
        let next = state_of automaton (closure false false (automaton.entry :: List.filter_map read state.nodes)) in
        state.moves.(Char.code c) <- Some next;
        next

  let matches automaton text =
    let rec run state i =
      state.accepts
      || if i < String.length text then run (move automaton state text.[i]) (i + 1)
         else accepting (closure (i = 0) true state.nodes) in
    if Option.is_none automaton.first then
      automaton.first <- Some (state_of automaton (closure true false [ automaton.entry ]));
    run (Option.get automaton.first) 0
end

let show_match regex text =
  match Backtracking.search regex text with
  | None -> print_endline "  no match"
  | Some spans ->
      spans
      |> Array.iteri (fun number -> function
           | Some (i, j) -> Printf.printf "  %d: %S at %d\n" number (String.sub text i (j - i)) i
           | None -> Printf.printf "  %d: unused\n" number)

let count_matches regex lines =
  let automaton = Automaton.compile regex and found = ref 0 and alphabet = "aaabbbcde012 .@-" in
  Random.init lines;
  for _ = 1 to lines do
    let text = String.init (Random.int 80) (fun _ -> alphabet.[Random.int (String.length alphabet)]) in
    let matched = Automaton.matches automaton text in
    assert (matched = Option.is_some (Backtracking.search regex text));
    if matched then incr found
  done;
  Printf.printf "  %d lines match, through %d states\n" !found (Hashtbl.length automaton.Automaton.states)

let obey line =
  let rec closing i = if line.[i] = '/' then i else closing (if line.[i] = '\\' then i + 2 else i + 1) in
  let after i = if i < String.length line then String.sub line i (String.length line - i) else "" in
  print_endline line;
  match closing 1 with
  | exception Invalid_argument _ -> print_endline "  expected /PATTERN/ TEXT"
  | stop -> (
      match (Syntax.parse (String.sub line 1 (stop - 1)), after (stop + 2), int_of_string_opt (after (stop + 3))) with
      | regex, text, Some lines when text.[0] = '@' -> count_matches regex lines
      | regex, text, _ -> show_match regex text
      | exception Syntax.Bad_pattern (at, message) -> Printf.printf "%s^ %s\n" (String.make at ' ') message)

let () = try while true do obey (read_line ()) done with End_of_file -> ()
