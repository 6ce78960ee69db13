// The map's twin of formulas.py.
const sectionFlow = (width, depth, velocity) => release.flowFactor * width * depth * velocity;
const unitFits = (unit, head, flow) => unit.head_m <= head * release.slack && unit.flow_m3s <= flow * release.slack;
const unitSuits = (unit, head) => unit.plausible && head <= unit.head_m * release.suitingRatio * release.slack;
const typeSuits = (type, head) => type.heads_m[0] <= head * release.slack && head <= type.heads_m[1] * release.slack;
