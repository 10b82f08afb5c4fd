(* Parser combinators: arithmetic, parsed by closures built from closures. *)
type 'a parser = Parser of (string -> int -> ('a * int) option)

let run (Parser p) = p
let return x = Parser (fun _ i -> Some (x, i))
let ( >>= ) p f = Parser (fun s i -> match run p s i with None -> None | Some (x, j) -> run (f x) s j)
let ( <|> ) p q = Parser (fun s i -> match run p s i with None -> run q s i | found -> found)
let ( <$> ) f p = p >>= fun x -> return (f x)
let ( *> ) p q = p >>= fun _ -> q
let ( <* ) p q = p >>= fun x -> q *> return x
let satisfy wanted = Parser (fun s i -> if i < String.length s && wanted s.[i] then Some (s.[i], i + 1) else None)
let delay make = Parser (fun s i -> run (make ()) s i)
let rec many p = some p <|> return []
and some p = p >>= fun x -> (fun rest -> x :: rest) <$> many p

let token p = p <* many (satisfy (( = ) ' '))
let symbol c = token (satisfy (fun d -> d = c))

let chain operand operator =
  let rec rest x = (operator >>= fun f -> operand >>= fun y -> rest (f x y)) <|> return x in
  operand >>= rest

let digit = (fun c -> Char.code c - 48) <$> satisfy (fun c -> '0' <= c && c <= '9')
let number = token (List.fold_left (fun n d -> (10 * n) + d) 0 <$> some digit)
let operator c f = symbol c *> return (fun a b -> f a b mod 1_000_003)

let rec expression () = chain (product ()) (operator '+' ( + ) <|> operator '-' ( - ))
and product () = chain (atom ()) (operator '*' ( * ))
and atom () = number <|> (symbol '(' *> delay expression <* symbol ')')

let seed = ref 3
let random bound = seed := !seed * 48271 mod 2147483647; !seed mod bound

let rec write out depth =
  if depth = 0 then Buffer.add_string out (string_of_int (random 1000))
  else begin
    let bracketed = random 3 = 0 in
    if bracketed then Buffer.add_char out '(';
    write out (depth - 1);
    Buffer.add_string out [| " + "; " - "; "*" |].(random 3);
    write out (depth - 1);
    if bracketed then Buffer.add_char out ')'
  end

let () =
  let total = ref 0 in
  for _ = 1 to read_int () do
    let out = Buffer.create 64 in
    write out 10;
    match run (expression ()) (Buffer.contents out) 0 with
    | Some (value, used) -> total := !total + value + used
    | None -> failwith "no parse"
  done;
  Printf.printf "%d\n" !total
