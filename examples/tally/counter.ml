module Make (Item : Map.OrderedType) = struct
  module Counts = Map.Make (Item)

  type t = int Counts.t

  let empty = Counts.empty
  let add item = Counts.update item (fun seen -> Some (1 + Option.value seen ~default:0))
  let total counts = Counts.fold (fun _ count sum -> sum + count) counts 0

  let ranking ~limit counts =
    Counts.bindings counts
    |> List.stable_sort (fun (_, a) (_, b) -> Int.compare b a)
    |> List.filteri (fun place _ -> place < limit)
end
