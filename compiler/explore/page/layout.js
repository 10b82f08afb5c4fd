// Lays a directed graph out in columns, from left to right.

const columnGap = 56;
const nodeGap = 18;

// Marks the edges that close a cycle, and gives the boxes in an order in which all others go forwards.
function breakCycles(boxes) {
  const finished = [];
  const open = new Set();
  const visit = (box) => {
    if (box.seen) return;
    box.seen = true;
    open.add(box);
    for (const edge of box.edges) {
      edge.backwards = open.has(edge.to);
      visit(edge.to);
    }
    open.delete(box);
    finished.push(box);
  };
  boxes.forEach(visit);
  return finished.reverse();
}

// An edge gets a waypoint in each column that it crosses, so that it passes between the boxes there.
// Edges of one kind to one box share their waypoints.
function fillColumns(boxes) {
  for (const box of boxes) Object.assign(box, { column: 0, from: [], lanes: new Map() });
  for (const box of breakCycles(boxes)) {
    for (const edge of box.edges) if (!edge.backwards) edge.to.column = Math.max(edge.to.column, box.column + 1);
  }
  const columns = [];
  for (const box of boxes) (columns[box.column] ??= []).push(box);
  for (const box of boxes) {
    for (const edge of box.edges.filter((each) => each.to !== box)) {
      const [start, end] = edge.backwards ? [edge.to, box] : [box, edge.to];
      edge.route = [start];
      for (let column = start.column + 1; column < end.column; column++) {
        const lane = `${column} ${edge.kind} ${edge.backwards && boxes.indexOf(start)}`;
        if (!end.lanes.has(lane)) columns[column].push(end.lanes.set(lane, { column, width: 0, height: 0, from: [] }).get(lane));
        end.lanes.get(lane).from.push(edge.route.at(-1));
        edge.route.push(end.lanes.get(lane));
      }
      end.from.push(edge.route.at(-1));
      edge.route.push(end);
    }
  }
  return columns;
}

// Boxes are {width, height, edges: [{to, kind}]}. Each gets its corner (x, y) and its column's `right`, and each edge
// but a self-loop its `route` from left to right. Gives the size of the whole.
function layOut(boxes) {
  const middle = (box) => box.y + box.height / 2;
  const size = { width: 20, height: 0 };
  for (const column of fillColumns(boxes)) {
    for (const box of column) box.wish = box.from.length === 0 ? 0 : box.from.reduce((sum, other) => sum + middle(other), 0) / box.from.length;
    const right = size.width + Math.max(...column.map((box) => box.width));
    let y = 24;
    for (const box of column.sort((a, b) => a.wish - b.wish)) {
      Object.assign(box, { x: size.width, y: Math.max(y, box.wish - box.height / 2), right });
      y = box.y + box.height + (box.height === 0 ? nodeGap / 2 : nodeGap);
    }
    size.width = right + columnGap;
    size.height = Math.max(size.height, y);
  }
  return size;
}

// An edge that goes backwards runs a little lower, so as not to hide one that goes forwards between the same boxes.
function routePath({ route, backwards }) {
  const level = (box) => box.y + box.height / 2 + (backwards && box.height > 0 ? 8 : 0);
  let path = `M${route[0].x + route[0].width} ${level(route[0])}`;
  route.slice(1).forEach((to, i) => {
    const [from, bend] = [route[i], to.x - columnGap / 2];
    path += ` H${from.right} C${bend} ${level(from)} ${bend} ${level(to)} ${to.x - 6} ${level(to)} H${to.x}`;
  });
  return path;
}
