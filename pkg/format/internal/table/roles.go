package table

import "strings"

// Roles lists what a column can be in a table of "arcs" or "nodes", and what a "matrix" or a "sheet" can be.
func Roles(ofTable string) []string {
	switch ofTable {
	case "arcs":
		return strings.Fields("from to cost profit capacity lower gain loss take name ignore")
	case "nodes":
		return strings.Fields("node supply demand min_supply max_supply min_demand max_demand relation ignore")
	case "matrix":
		return strings.Fields("cost profit capacity lower gain loss ignore")
	}
	return []string{"ignore"}
}

// RoleOf says what a heading means by itself in a table of "arcs" or "nodes": one of Roles, or "" if that is not certain.
// A gain or a loss may be in per cent.
func RoleOf(ofTable, heading string) (role string, percent bool) {
	names := [numFields]string{
		name: "name", from: "from", to: "to", relation: "relation", cost: "cost", profit: "profit", capacity: "capacity", lower: "lower",
		gain: "gain", loss: "loss", take: "take", supply: "supply", demand: "demand",
		maxSupply: "max_supply", minSupply: "min_supply", maxDemand: "max_demand", minDemand: "min_demand",
	}
	if ofTable == "nodes" {
		names[name] = "node"
	}
	for f, c := range matchHeader([]string{heading}, ofTable == "arcs").column {
		if c == 0 {
			return names[f], (field(f) == gain || field(f) == loss) && strings.Contains(heading, "%")
		}
	}
	return "", false
}
