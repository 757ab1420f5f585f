package points

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// role is what a column holds, by the name that the user gives it.
type role string

const (
	node       role = "node"
	relation   role = "relation"
	supply     role = "supply"
	demand     role = "demand"
	maxSupply  role = "max_supply"
	minSupply  role = "min_supply"
	maxDemand  role = "max_demand"
	minDemand  role = "min_demand"
	axisX      role = "x"
	axisY      role = "y"
	axisZ      role = "z"
	latitude   role = "latitude"
	longitude  role = "longitude"
	coordinate role = "coordinate"
	ignore     role = "ignore"
)

var (
	amounts = [...]role{supply, demand, maxSupply, minSupply, maxDemand, minDemand}
	places  = [...]role{axisX, axisY, axisZ, latitude, longitude, coordinate}
)

func (r role) known() bool {
	return r == node || r == relation || r == ignore || slices.Contains(amounts[:], r) || slices.Contains(places[:], r)
}

// layout is a header with the meanings of its columns.
type layout struct {
	headings []string
	// roles has "" for a column with no meaning, and chosen is true where the user gave it.
	roles  []role
	chosen []bool
	// coordinates lists their columns in order.
	coordinates []int
	// quiet says that the user wants to hear of no column that was left out.
	quiet bool
}

// column returns the first with a role, or −1.
func (l *layout) column(r role) int { return slices.Index(l.roles, r) }

func (l *layout) hasAmounts() bool {
	return slices.ContainsFunc(amounts[:], func(r role) bool { return l.column(r) >= 0 })
}

func (l *layout) hasCoordinates() bool {
	return l.columns(places[:]...) != nil || slices.ContainsFunc(l.headings, func(heading string) bool { return numbered(heading) != "" })
}

func roleOf(heading string) role {
	key := cells.Key(heading)
	for _, known := range [...]struct {
		role role
		keys string
	}{
		{axisX, " x xcoord xcoordinate coordx xpos posx easting "}, {axisY, " y ycoord ycoordinate coordy ypos posy northing "},
		{axisZ, " z zcoord zcoordinate coordz zpos posz "}, {latitude, " latitude lat latdeg "}, {longitude, " longitude lon long lng londeg "},
	} {
		if strings.Contains(known.keys, " "+key+" ") {
			return known.role
		}
	}
	if stem := numbered(heading); stem != "" || len(key) == 1 { // the b of textbooks is no supply here
		return ""
	}
	if name, _ := table.RoleOf("nodes", heading); role(name).known() && role(name) != ignore {
		return role(name)
	}
	return ""
}

// numbered returns "dim#" for a heading such as "dim_12", and "" for one that ends in no number.
func numbered(heading string) string {
	key := cells.Key(heading)
	stem := strings.TrimRight(key, "0123456789")
	if _, err := strconv.Atoi(key[len(stem):]); err != nil {
		return ""
	}
	return stem + "#"
}

// choice is the user's word on what a column is. It is used once a row has had its heading.
type choice struct {
	role    role
	heading string
	used    bool
}

// parseChoices reads lines of ROLE=HEADING.
func parseChoices(lines string) (choices []*choice, err error) {
	for line := range strings.Lines(lines) {
		name, heading, _ := strings.Cut(line, "=")
		switch r := role(strings.ToLower(strings.TrimSpace(name))); {
		case r.known():
			choices = append(choices, &choice{role: r, heading: cells.Trim(heading)})
		case r != "":
			return nil, fmt.Errorf("%s is no role in a table of points: use node, %v, %v, relation or ignore", text.Quote(name), amounts, places)
		}
	}
	return choices, nil
}

// newLayout gives the columns the roles that the user has chosen, and the others those that their headings suggest.
func newLayout(headings []string, choices []*choice) *layout {
	l := &layout{headings: slices.Clone(headings), roles: make([]role, len(headings)), chosen: make([]bool, len(headings))}
	for _, chosen := range choices {
		switch c := slices.IndexFunc(headings, func(h string) bool { return strings.EqualFold(h, chosen.heading) }); {
		case chosen.role == ignore && chosen.heading == "*":
			l.quiet, chosen.used = true, true
		case c >= 0:
			l.roles[c], l.chosen[c], chosen.used = chosen.role, true, true
		}
	}
	taken := slices.Clone(l.roles)
	for c, heading := range headings {
		if r := roleOf(heading); !l.chosen[c] && !slices.Contains(taken, r) {
			l.roles[c] = r
		}
	}
	return l
}

// settle refuses two columns for one role, and picks the coordinates.
func (l *layout) settle(metric network.Metric, log *text.Log) error {
	for c, r := range l.roles {
		switch first := l.column(r); {
		case r == "" || r == ignore || r == coordinate || first == c:
		case r == node:
			l.roles[c] = ""
		default:
			return fmt.Errorf("the columns %s and %s mean the same: leave one out with --column ignore=HEADING",
				text.Quote(l.headings[first]), text.Quote(l.headings[c]))
		}
	}
	flat, round := l.columns(axisX, axisY, axisZ), l.columns(latitude, longitude)
	isChosen := func(c int) bool { return l.chosen[c] }
	switch given := l.columns(coordinate); {
	case given != nil:
		l.coordinates = slices.Concat(slices.DeleteFunc(slices.Concat(flat, round), func(c int) bool { return !isChosen(c) }), given)
	case len(round) == 2 && (metric == network.Haversine || flat == nil || slices.ContainsFunc(round, isChosen)):
		if l.coordinates = round; metric != network.Haversine {
			log.Warnf("latitude and longitude were taken for flat coordinates, in degrees: the metric haversine gives kilometres")
		}
	case metric == network.Haversine && len(flat) == 2 && l.column(axisZ) < 0:
		l.coordinates = []int{flat[1], flat[0]}
		log.Notef("read %s as the longitude and %s as the latitude", text.Quote(l.headings[flat[0]]), text.Quote(l.headings[flat[1]]))
	case metric == network.Haversine:
		return errors.New(`haversine needs the columns "latitude" and "longitude"`)
	case len(round) == 2 && len(l.columns(axisX, axisY)) < 2 && !slices.ContainsFunc(flat, isChosen): // such as a height, z
		return l.rivals(round, flat)
	default:
		return l.chooseFlat(flat)
	}
	return nil
}

// columns lists those that have any of some roles, by role.
func (l *layout) columns(roles ...role) (list []int) {
	for _, wanted := range roles {
		for c, r := range l.roles {
			if r == wanted {
				list = append(list, c)
			}
		}
	}
	return list
}

// chooseFlat takes x, y and z, or else the one family of numbered columns. Two kinds of coordinates are not guessed between.
func (l *layout) chooseFlat(flat []int) error {
	families, stems := map[string][]int{}, []string{}
	for c, heading := range l.headings {
		if stem := numbered(heading); stem != "" && l.roles[c] == "" {
			if families[stem] = append(families[stem], c); len(families[stem]) == 1 {
				stems = append(stems, stem)
			}
		}
	}
	const address = 2 // as many numbered columns as a postal address has, which beside x and y are no rival
	slices.SortStableFunc(stems, func(a, b string) int { return cmp.Compare(len(families[b]), len(families[a])) })
	switch {
	case flat != nil && (len(stems) == 0 || len(families[stems[0]]) <= address || l.chosen[flat[0]]):
		l.coordinates = flat
	case flat != nil:
		return l.rivals(flat, families[stems[0]])
	case len(stems) == 0:
		return errors.New("no column is a coordinate: call them x, y and z, latitude and longitude, or number them as in d1, d2, d3")
	case len(stems) > 1 && len(families[stems[1]]) >= min(address+1, len(families[stems[0]])):
		return l.rivals(families[stems[0]], families[stems[1]])
	default:
		l.coordinates = families[stems[0]]
	}
	return nil
}

// rivals refuses to guess between two kinds of coordinates.
func (l *layout) rivals(a, b []int) error {
	return fmt.Errorf("either %s or %s may be a coordinate: name each with --column coordinate=HEADING, or remove the others",
		text.Quote(l.headings[a[0]]), text.Quote(l.headings[b[0]]))
}

// unused lists the columns that have no part in the model, unless the user has said so or they are pandas' index.
func (l *layout) unused() (list []int) {
	used := make([]bool, len(l.roles))
	for _, c := range l.coordinates {
		used[c] = true
	}
	first := slices.IndexFunc(l.headings, func(heading string) bool { return heading != "" })
	for c, r := range l.roles {
		if !l.quiet && !used[c] && c >= first && (r == "" || slices.Contains(places[:], r)) {
			list = append(list, c)
		}
	}
	return list
}
