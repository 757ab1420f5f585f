package heading

import (
	"strings"
	"testing"
)

func describe(m Meaning) string {
	switch {
	case m.Fit == Unknown:
		return "unknown"
	case m.Fit == Unrelated:
		return "unrelated"
	case m.Fit == Doubtful:
		return "doubtful"
	case m.Divisor == 100:
		return m.Role.String() + "%"
	}
	return m.Role.String()
}

func checkMeanings(t *testing.T, of func(string) Meaning, cases map[string]string) {
	t.Helper()
	for want, headings := range cases {
		for written := range strings.SplitSeq(headings, "|") {
			if got := describe(of(strings.TrimSpace(written))); got != want {
				t.Errorf("%q is %s, want %s", strings.TrimSpace(written), got, want)
			}
		}
	}
}

func TestHeadingsOfArcs(t *testing.T) {
	checkMeanings(t, OfArcs, map[string]string{
		"from": "From|FROM_NODE|fromnode|Origin city|srcNode|Ship from|source_id|bus0|Node 1|Upstream junction|i|From (plant)|Start point|Tail",
		"to":   "To|toNode|Destination port|dst|Ship to|Deliver to|target|bus1|head|End node|Receiver",
		"cost": `Cost|unitCost|UNITCOST|Cost per ton|cost_usd_per_t|Cost/t|€/MWh|Freight rate|Rate ($/t)|Transport cost [EUR/pallet]|Cost*|Cost¹|
			Shipping costs|Tariff|Haul $/ton|Distance (km)|Miles|weight|Cost to ship|Cost (incl. tolls)|marginal_cost|Kosten je Tonne|Total cost per unit|
			Cost ($ per 1000 gal)|Price/unit|costperunit|Cost per hour|Transit cost|Coût unitaire|Effective cost|Cost by class|Cost index|Cost per head|Cost per load`,
		"profit": "Profit|Unit profit ($)|Margin per ton|revenue",
		"capacity": `Capacity MW|max_capacity_m3|CapacityMWh|capacitymw|Cap.|Max. flow (m³/s)|Upper limit|UB|Capacity (max)|Capacity (t/min)|At most|
			Pipeline capacity|Max tons|Maximum volume|Flow limit|Flow (max)|Capacity per day|Kapazität|MAXFLOW|Available capacity|Throughput|
			Capacity (blank = no limit)|Total capacity|≤|Capacity 2025|Limit (MW)|Installed capacity|Capacity ft3/s|Effective capacity|Max flow in cubic ft|Line capacity|Capacity (lbs)|Capacity, lb`,
		"lower": "Capacity (min)|min_flow|Lower limit|Minimum capacity|minCapacity|LB|At least|Flow, minimum|Min. tons|Required minimum|lower_bound",
		"gain":  "Gain|Efficiency|Yield (pieces per hour)|Exchange rate|Conversion factor|factor|Gain (1 - loss)|Thermal efficiency",
		"gain%": "Efficiency (percent)|efficiency_pct|% efficiency|Yield, per cent|EfficiencyPercent|Efficiency [%]",
		"loss":  "Loss|loss_rate|Leakage|Transmission losses|Loss fraction|Transit loss",
		"loss%": "Losses in %|lossPct|Percent lost|% loss|Spoilage (%)",
		"doubtful": `Capacity used|Cost per km|Cost ($/t/km)|Cost per tonne-mile|Total cost|Fixed cost|Loss per 100 km|Loss (MW)|Rating MW|MW|Max foo|
			Capacity (%)|Capacity factor|Truck capacity|Last year's cost|Recovery|Rate|Commitment|Min order|Haircut|Fee (%)|Bottleneck|
			Reverse capacity|Capacity (0 = unlimited)|Max weight|Max trips|Capacity at low pressure`,
		"unrelated": `Latitude|Transit days|Max speed|Time (min)|Pressure loss|Head loss|Elevation gain|Cost centre|CO2 (kg/t)|Year built|Flow|Ship|
			Valid from|Start date|From lat|Reduced cost|Diameter mm|Priority|Utilisation %|On-time %|Contract no|Flow (MW)|Carrier rating|today|
			Speed limit|Freight class|Lead time|Load factor|Capacity type`,
		"unknown": "Foo|Tomatoes|Minority|Captain|Weight (kg)",
	})
}

func TestHeadingsOfNodes(t *testing.T) {
	checkMeanings(t, OfNodes, map[string]string{
		"name":       "Node|Plant|Customer name|id|Site|Demand point|Supply node|Warehouse|Nodes",
		"supply":     "Supply|Supply/Demand|net_supply_t|Tons available|Supply (+) / Demand (-)|Balance|Amount|Node supply|Supply (negative = demand)|Supply (lb)|Surplus (+) / Deficit (-)",
		"demand":     "Demand|Weekly demand (t)|Required m3|load_mw|Supply (-) / Demand (+)|Orders|Fixed demand|Total demand|Node demand",
		"max_supply": "Supply (at most)|max_supply|Supply cap|Supply limit|Production capacity|Supply, up to|supplyMax|Supply ≤|Supply <|Supply (optional)|Supply (no more than)",
		"min_supply": "Supply (min)|Minimum output",
		"max_demand": "Max demand|Demand (up to)|Demand ceiling",
		"min_demand": "Demand (at least)|minDemand|Demand >=|Minimum required",
		"capacity":   "Capacity|Plant capacity (t)",
		"doubtful":   "Demand/Supply|Supply %|Unmet demand|Production cost|Demand last year|Tons|Limit|Efficiency|Demand per capita|Demand growth|supply_lb",
		"unrelated":  "Population|Latitude|Net flow|Max temperature|Zip|Order date|Region|Load factor",
	})
}

func TestTheBetterHeadingRanksFirst(t *testing.T) {
	for _, order := range [][]string{
		{"Cost", "Cost EUR", "Handling cost", "Price", "Weight", "Distance", "Length", "c"},
		{"Capacity", "Capacity MW", "Max", "Limit", "Pipe wall capacity"},
		{"From", "From ID", "Source", "From plant", "From quay", "From zip"},
	} {
		for i := 1; i < len(order); i++ {
			if a, b := OfArcs(order[i-1]), OfArcs(order[i]); !a.Fits() || !b.Fits() || a.Role != b.Role || a.Rank >= b.Rank {
				t.Errorf("%q is %+v, and %q is %+v", order[i-1], a, order[i], b)
			}
		}
	}
}

func TestNoWordHasTwoMeanings(t *testing.T) {
	met := map[string]bool{}
	for _, g := range groups() {
		for text := range strings.FieldsSeq(strings.ReplaceAll(g.words, "|", " ")) {
			if met[text] {
				t.Errorf("%q is listed twice", text)
			}
			met[text] = true
		}
	}
}

func FuzzHeading(f *testing.F) {
	for _, seed := range []string{"max_capacity_m3", "Supply (-) / Demand (+)", "unitCost [€/t·km]", "(((", "/ 1000 /"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, written string) {
		for _, m := range []Meaning{OfArcs(written), OfNodes(written), OfMatrix(written)} {
			if m.Role >= NumRoles || m.Fits() && m.Role == None {
				t.Fatalf("%q is %+v", written, m)
			}
		}
		SideOf(written)
		_ = IsUnit(written) || IsTotal(written) || IsFlow(written) || IsNumbered(written)
	})
}
