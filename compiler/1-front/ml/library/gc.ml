(* The collector has a schedule of its own, ignores requests, runs no finalisers and reports nothing. *)

let minor () = ()
let major () = ()
let full_major () = ()
let compact () = ()
let major_slice (_ : int) = 0
let finalise (_ : 'a -> unit) (_ : 'a) = ()
let finalise_last (_ : unit -> unit) _ = ()
let finalise_release () = ()
let eventlog_pause () = ()
let eventlog_resume () = ()

type alarm = { __alarm : unit -> unit }

let create_alarm action = { __alarm = action }
let delete_alarm (_ : alarm) = ()

type stat = { minor_words : float; promoted_words : float; major_words : float; minor_collections : int;
  major_collections : int; heap_words : int; heap_chunks : int; live_words : int; live_blocks : int; free_words : int;
  free_blocks : int; largest_free : int; fragments : int; compactions : int; top_heap_words : int; stack_size: int;
  forced_major_collections: int; }
type control = { mutable minor_heap_size : int; mutable major_heap_increment : int; mutable space_overhead : int;
  mutable verbose : int; mutable max_overhead : int; mutable stack_limit : int; mutable allocation_policy : int;
  window_size : int; custom_major_ratio : int; custom_minor_ratio : int; custom_minor_max_size : int; }
external stat : unit -> stat = "%refused"
external quick_stat : unit -> stat = "%refused"
external counters : unit -> float * float * float = "%refused"
external minor_words : unit -> (float ) = "%refused"
external get : unit -> control = "%refused"
external set : control -> unit = "%refused"
external print_stat : out_channel -> unit = "%refused"
external allocated_bytes : unit -> float = "%refused"
external get_minor_free : unit -> int = "%refused"
external get_bucket : int -> int = "%refused"
external get_credit : unit -> int = "%refused"
external huge_fallback_count : unit -> int = "%refused"
