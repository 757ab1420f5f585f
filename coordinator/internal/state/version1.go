package state

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
)

// NotUpgraded is the refusal for something that a member of an older release would not understand.
func NotUpgraded(what string) *Refusal {
	return refuse(Conflict, "%s needs every coordinator to be upgraded first; \"cluster status\" shows which are not", what).Refusal
}

// Version returns the format that an entry with this command must have at least.
func (c Command) Version() int {
	if c.Cluster != nil && c.Cluster.Upgrade != nil {
		return c.Cluster.Upgrade.Version
	}
	return 1
}

// AsVersion1 returns the command as a member of release 1 would read it, so that all members apply the same. What only
// describes a problem, a result or a member is dropped. Anything else that such a member would miss is refused.
func (c Command) AsVersion1() (Command, error) {
	if c.Version() > 1 {
		return c, nil
	}
	var copied Command
	data, err := json.Marshal(c)
	if err == nil {
		err = json.Unmarshal(data, &copied)
	}
	if err != nil {
		return c, err
	}
	for _, path := range dropNewFields("", reflect.ValueOf(&copied)) {
		describes := func(prefix string) bool { return strings.HasPrefix(path, prefix) }
		if !slices.ContainsFunc([]string{"/submit/problem/", "/end/summary/", "/end/pricing/", "/register/"}, describes) {
			return c, NotUpgraded("\"" + path[strings.LastIndex(path, "/")+1:] + "\"")
		}
	}
	return copied, nil
}

// dropNewFields zeroes the fields below v that version 1 lacks, and returns the paths of those that were set.
func dropNewFields(path string, v reflect.Value) (dropped []string) {
	known := strings.Fields(version1Fields[path])
	switch v = reflect.Indirect(v); {
	case len(known) == 0:
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			dropped = append(dropped, dropNewFields(path, v.Index(i))...)
		}
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			switch {
			case !field.IsExported() || value.IsZero():
			case field.Anonymous && name == "":
				dropped = append(dropped, dropNewFields(path, value)...)
			case slices.Contains(known, name):
				dropped = append(dropped, dropNewFields(path+"/"+name, value)...)
			default:
				value.SetZero()
				dropped = append(dropped, path+"/"+cmp.Or(name, field.Name))
			}
		}
	}
	return dropped
}

// version1Fields has the fields of each JSON object in a command of version 1. It never changes.
var version1Fields = map[string]string{
	"":                   "key submit cancel retry delete expire checkpoint end register judge stop drain resume remove",
	"/submit":            "name batch priority retries problem warm_start options max_queued",
	"/submit/problem":    "file sha256 bytes format nodes arcs memory_bytes warnings notes",
	"/submit/warm_start": "sha256 bytes",
	"/submit/options":    "pricing engine threads scan penalty no_presolve time_limit relax time_phases",
	"/checkpoint":        "job attempt file pivot",
	"/checkpoint/file":   "sha256 bytes",
	"/end":               "job attempt how detail result summary pricing",
	"/end/result":        "sha256 bytes",
	"/end/summary":       "status objective relaxed stats explanation relaxation",
	"/end/summary/stats": "engine threads pivots quasi_trees read_seconds solve_seconds remote_pivots resumed_at_pivot phases",
	"/end/summary/stats/phases": "setup_seconds price_seconds ratio_seconds update_seconds duals_seconds verify_seconds " +
		"arcs_priced path_arcs duals_updated",
	"/end/summary/explanation":           "text nodes arcs amount",
	"/end/summary/relaxation":            "total violations",
	"/end/summary/relaxation/violations": "arc node amount",
	"/end/pricing":                       "mode reason sweeps workers",
	"/end/pricing/workers":               "id arcs arcs_priced candidates_sent candidates_entered bytes_sent bytes_received",
	"/register":                          "id boot http nats route raft non_voter slots memory condition drained stopping",
	"/judge":                             "id boot condition",
	"/stop":                              "id boot",
}
