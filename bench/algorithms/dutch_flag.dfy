method Arrange(a: array<int>) returns (red: int, blue: int)
  requires forall i :: 0 <= i < a.Length ==> 0 <= a[i] <= 2
  modifies a
  ensures 0 <= red <= blue <= a.Length
  ensures forall i :: 0 <= i < a.Length ==> a[i] == if i < red then 0 else if i < blue then 1 else 2
  decreases *
{
  var k := 0;
  red, blue := 0, a.Length;
  while k < blue
    invariant 0 <= red <= k <= blue <= a.Length
    invariant forall i :: 0 <= i < a.Length ==> 0 <= a[i] <= 2
    invariant forall i :: 0 <= i < red ==> a[i] == 0
    invariant forall i :: red <= i < k ==> a[i] == 1
    invariant forall i :: blue <= i < a.Length ==> a[i] == 2
    decreases *
  {
    if a[k] == 0 { a[k] := a[red]; a[red] := 0; red, k := red + 1, k + 1; }
    else if a[k] == 1 { k := k + 1; }
    else { blue := blue - 1; a[k] := a[blue]; a[blue] := 2; }
  }
}
