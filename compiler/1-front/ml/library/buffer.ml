(* Strings that grow at the end. *)

type t = { mutable __bytes : bytes; mutable __used : int; __first_size : int }

let create size =
  let size = max 16 (min size 0x100_0000) in
  { __bytes = __new_bytes size; __used = 0; __first_size = size }

let length buffer = buffer.__used
let to_bytes buffer = __slice (__freeze buffer.__bytes) 0 buffer.__used
let contents buffer = __freeze (to_bytes buffer)
let clear buffer = buffer.__used <- 0
let reset buffer = clear buffer; buffer.__bytes <- __new_bytes buffer.__first_size
let truncate buffer size = if __below buffer.__used size then invalid_arg "Buffer.truncate" else buffer.__used <- size
let nth buffer i = if __below i buffer.__used then __get buffer.__bytes i else invalid_arg "Buffer.nth"

let sub buffer start count =
  if __within buffer.__used start count then __freeze (__slice (__freeze buffer.__bytes) start count)
  else invalid_arg "Buffer.sub"

let blit buffer from target at count =
  if __within buffer.__used from count then String.__blit "Buffer.blit" (__freeze buffer.__bytes) from target at count
  else invalid_arg "Buffer.blit"

let __grow buffer extra =
  let larger = __new_bytes (max (buffer.__used + extra) (2 * __capacity buffer.__bytes)) in
  __copy (__freeze buffer.__bytes) 0 larger 0 buffer.__used;
  buffer.__bytes <- larger

let add_char buffer c =
  let used = buffer.__used in
  if used >= __capacity buffer.__bytes then __grow buffer 1;
  __set buffer.__bytes used c;
  buffer.__used <- used + 1

let __add buffer text start count =
  let used = buffer.__used in
  if used + count > __capacity buffer.__bytes then __grow buffer count;
  __copy text start buffer.__bytes used count;
  buffer.__used <- used + count

let add_substring buffer text start count =
  if __within (__length text) start count then __add buffer text start count
  else invalid_arg "Buffer.add_substring/add_subbytes"

let add_string buffer text = __add buffer text 0 (__length text)
let add_bytes buffer bytes = add_string buffer (__freeze bytes)
let add_subbytes buffer bytes start count = add_substring buffer (__freeze bytes) start count
let add_buffer buffer other = __add buffer (__freeze other.__bytes) 0 other.__used
let add_uint8 buffer n = add_char buffer (__char (n land 255))
let add_uint16_le buffer n = add_uint8 buffer n; add_uint8 buffer (n asr 8)
let add_uint16_be buffer n = add_uint8 buffer (n asr 8); add_uint8 buffer n
let add_int8 buffer n = add_uint8 buffer n
let add_int16_le buffer n = add_uint16_le buffer n
let add_int16_be buffer n = add_uint16_be buffer n

let add_utf_8_uchar buffer u =
  let n = Uchar.to_int u in
  let lead, following =
    if n < 0x80 then (0, 0) else if n < 0x800 then (0xc0, 1) else if n < 0x10000 then (0xe0, 2) else (0xf0, 3) in
  add_uint8 buffer (lead lor (n lsr (6 * following)));
  for i = following - 1 downto 0 do add_uint8 buffer (0x80 lor ((n lsr (6 * i)) land 0x3f)) done

let add_channel buffer channel count =
  if count < 0 then invalid_arg "Buffer.add_channel";
  for _ = 1 to count do add_char buffer (input_char channel) done

let output_buffer channel buffer = output channel buffer.__bytes 0 buffer.__used

let to_seq buffer = Seq.__indexed (fun () -> buffer.__used) (fun i -> nth buffer i)
let to_seqi buffer = Seq.__indexed (fun () -> buffer.__used) (fun i -> (i, nth buffer i))
let add_seq buffer characters = Seq.iter (fun c -> add_char buffer c) characters
let of_seq characters = let buffer = create 32 in add_seq buffer characters; buffer
