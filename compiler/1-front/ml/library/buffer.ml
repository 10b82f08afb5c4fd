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

let __add_word buffer size set n =
  let used = buffer.__used in
  if used + size > __capacity buffer.__bytes then __grow buffer size;
  set buffer.__bytes used n;
  buffer.__used <- used + size

let add_uint8 buffer n = add_char buffer (__char (n land 255))
let add_int8 buffer n = add_uint8 buffer n
let add_uint16_le buffer n = __add_word buffer 2 Bytes.set_uint16_le n
let add_uint16_be buffer n = __add_word buffer 2 Bytes.set_uint16_be n
let add_uint16_ne buffer n = __add_word buffer 2 Bytes.set_uint16_ne n
let add_int16_le buffer n = __add_word buffer 2 Bytes.set_int16_le n
let add_int16_be buffer n = __add_word buffer 2 Bytes.set_int16_be n
let add_int16_ne buffer n = __add_word buffer 2 Bytes.set_int16_ne n
let add_int32_le buffer n = __add_word buffer 4 Bytes.set_int32_le n
let add_int32_be buffer n = __add_word buffer 4 Bytes.set_int32_be n
let add_int32_ne buffer n = __add_word buffer 4 Bytes.set_int32_ne n
let add_int64_le buffer n = __add_word buffer 8 Bytes.set_int64_le n
let add_int64_be buffer n = __add_word buffer 8 Bytes.set_int64_be n
let add_int64_ne buffer n = __add_word buffer 8 Bytes.set_int64_ne n

let __add_utf_16 add buffer u =
  let beyond = Uchar.to_int u - 0x10000 in
  if beyond < 0 then add buffer (Uchar.to_int u)
  else (add buffer (0xd800 lor (beyond lsr 10)); add buffer (0xdc00 lor (beyond land 0x3ff)))

let add_utf_16le_uchar buffer u = __add_utf_16 add_uint16_le buffer u
let add_utf_16be_uchar buffer u = __add_utf_16 add_uint16_be buffer u

let add_utf_8_uchar buffer u =
  let n = Uchar.to_int u in
  let lead, following =
    if n < 0x80 then (0, 0) else if n < 0x800 then (0xc0, 1) else if n < 0x10000 then (0xe0, 2) else (0xf0, 3) in
  add_uint8 buffer (lead lor (n lsr (6 * following)));
  for i = following - 1 downto 0 do add_uint8 buffer (0x80 lor ((n lsr (6 * i)) land 0x3f)) done

let add_channel buffer channel count =
  if __below __max_string_length count then invalid_arg "Buffer.add_channel";
  let stop = buffer.__used + count in
  while buffer.__used < stop do
    if buffer.__used = __capacity buffer.__bytes then __grow buffer 1;
    match input channel buffer.__bytes buffer.__used (min stop (__capacity buffer.__bytes) - buffer.__used) with
    | 0 -> raise End_of_file
    | given -> buffer.__used <- buffer.__used + given
  done

let add_substitute buffer value text =
  let size = String.length text in
  let rec closing opener closer depth i =
    if i = size then raise Not_found
    else if text.[i] = closer && depth = 0 then i
    else closing opener closer
      (if text.[i] = opener then depth + 1 else if text.[i] = closer then depth - 1 else depth) (i + 1) in
  let ends_name = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> false | _ -> true in
  let rec from i =
    let insert start stop next = add_string buffer (value (String.sub text start (stop - start))); from next in
    if i = size then ()
    else if text.[i] = '\\' && i + 1 < size then begin
      if text.[i + 1] <> '$' then add_char buffer '\\';
      add_char buffer text.[i + 1];
      from (i + 2)
    end
    else if text.[i] <> '$' then (add_char buffer text.[i]; from (i + 1))
    else if i + 1 = size then raise Not_found
    else
      match text.[i + 1] with
      | ('(' | '{') as opener ->
          let stop = closing opener (if opener = '(' then ')' else '}') 0 (i + 2) in
          insert (i + 2) stop (stop + 1)
      | _ -> let stop = String.__forward ends_name text (i + 2) in insert (i + 1) stop stop in
  from 0

let output_buffer channel buffer = output channel buffer.__bytes 0 buffer.__used

let to_seq buffer = Seq.__indexed (fun () -> buffer.__used) (fun i -> nth buffer i)
let to_seqi buffer = Seq.__indexed (fun () -> buffer.__used) (fun i -> (i, nth buffer i))
let add_seq buffer characters = Seq.iter (fun c -> add_char buffer c) characters
let of_seq characters = let buffer = create 32 in add_seq buffer characters; buffer
