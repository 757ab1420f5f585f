package heading

import (
	"slices"
	"strings"
	"sync"
)

// class is the part that a word plays in a heading.
type class uint8

const (
	unknown class = iota

	// Words that name a role.
	origin
	destination
	cost
	profit
	capacity
	gain
	loss
	take
	supply
	demand
	relation

	// Words that name a role when there is nothing better.
	distance
	weight
	limit
	factor
	amount

	// Words that hint at a role, without being enough to read a column by.
	mayCost
	mayLimit
	mayOblige
	mayGain
	rate

	// Qualifiers.
	most
	least
	fraction // its grade is the power of ten that divides
	total
	twist // makes a figure something else than its role: "capacity used"
	past  // likewise, and with no role it marks a record: "last year's volume"
	plus
	minus

	// Units.
	per
	money
	length
	measure
	period
	numeral
	filler

	// Words for things.
	flow
	node
	label
	place
	party // its grade is a Tier
	arc

	// Words that show a column to be about something else.
	topic    // unless a role is named: "transit days", but "transit cost"
	physical // unless a cost is named: "pressure loss"
	identity // whatever is named: "cost centre"
	report   // a topic that also marks a sheet as output

	numClasses
)

// entry is what the lexicon says of a word. Within a class, a lower grade is the more proper word.
type entry struct {
	class class
	grade uint8
}

// Grades with a meaning of their own.
const (
	chargeGrade   = 1 // a cost that may be one of several: "toll"
	priceGrade    = 2
	moneyGrade    = 3 // a unit of money alone: "$/t"
	weightGrade   = 4
	distanceGrade = 5
	// tradeGrade is a trade's word for a supply or a demand, which other trades use for something else: "load".
	tradeGrade = 9
)

var symbols = sync.OnceValue(func() *strings.Replacer {
	return strings.NewReplacer("%", " percent ", "‰", " permille ", "/", " per ", "<=", " max ", "≤", " max ", ">=", " min ", "≥", " min ",
		"->", " ", "<", " max ", ">", " min ",
		"(+", "( positive ", "(-", "( negative ", "(−", "( negative ", "#", " number ", "ß", "ss", "'s", "", "’s", "")
})

// lexicon is built at the first use, which a solve of another format never makes. An underscore joins a phrase.
var lexicon = sync.OnceValue(func() map[string]entry {
	all := make(map[string]entry, 1400)
	for _, g := range groups() {
		for grade, words := range strings.Split(g.words, "|") {
			for text := range strings.FieldsSeq(words) {
				all[text] = entry{g.class, uint8(grade)}
			}
		}
	}
	return all
})

func groups() []group {
	return slices.Concat(roleWords(), hintWords(), qualifiersAndUnits(), thingWords(), otherMatters())
}

// group lists the words of a class. Each bar raises the grade by one.
type group struct {
	class class
	words string
}

func roleWords() []group {
	return []group{
		{origin, `from tail origin von origen origine origem | source | src | start | orig | sender sending shipper | upstream |
			node1 node_1 bus0 departure exporter pickup pick_up load_port loading_port receipt_point`},
		{destination, `to head destination dest nach destino | target | dst | end | sink | receiver receiving consignee recipient | downstream |
			node2 node_2 bus1 arrival importer dropoff drop_off discharge_port unloading_port delivery_point`},
		{cost, `cost kosten cout costo coste custo koszt |
			freight haulage cartage drayage carriage tariff fare charge fee toll surcharge expense opex wheeling postage duty |
			price preis prix precio`},
		{profit, `profit gewinn | margin contribution netback payoff | revenue | benefit income earnings`},
		{capacity, `capacity cap kapazitat kapazitaet capacite capacidad capacidade capacita capaciteit | capac cpty | throughput bandwidth`},
		{gain, `gain multiplier efficiency wirkungsgrad rendement eficiencia | yield | exchange_rate fx_rate | conversion | eff effic mult`},
		{loss, `loss verlust verluste perte perdida |
			lost leakage leak seepage shrinkage shrink spoilage wastage evaporation breakage attrition boil_off`},
		{take, `take`},
		{supply, `supply angebot offre oferta offerta | balance | rhs | | inflow | available | availability avail offered | | |
			production produced output generation stock inventory on_hand injection harvest surplus`},
		{demand, `demand nachfrage bedarf demande demanda domanda | requirement | required | need | needed demanded to_cover req reqd
			require | | | | |
			load consumption order ordered usage sale forecast offtake withdrawal request requested deficit`},
		{relation, `relation sense inequality operator`},
		{distance, `distance dist mileage entfernung distancia | length`},
		{weight, `weight`},
		{limit, `bound | limit limite lim`},
		{factor, `factor coefficient coeff coef`},
		{amount, `amount | quantity qty | volume vol tonnage menge cantidad quantite`}, //nolint:misspell // French
	}
}

func hintWords() []group {
	return []group{
		{mayCost, `penalty tax levy commission premium discount rebate subsidy spend wage pay payment rent bid quote markup handling
			value worth utility reward`},
		{mayLimit, `rating rated nameplate quota allowance allowed allowable permitted permit licence license licensed entitlement allocation
			allotment headroom room space slot seat bed berth ampacity ntc atc ttc nom payload restriction constraint bottleneck threshold peak
			storage reserve high`},
		{mayOblige, `commitment committed contracted obligation guaranteed mandatory must compulsory baseload moq take_or_pay`},
		{mayGain, `recovery retention retained survival surviving waste scrap spoil spoilt spoiled damage damaged defect decay mortality
			interest growth return ratio fx exchange cop productivity derate derating haircut spread delivered arriving arrives amplitude`},
		{rate, `rate`},
	}
}

func qualifiersAndUnits() []group {
	return []group{
		{most, `upper ub | max | maximum maximal maximale maximo maxima massimo massima hochstens | at_most atmost up_to no_more_than
			not_more_than or_less not_above not_exceed not_to_exceed
			ceiling capped optional`},
		{least, `lower lb | min | minimum minimal minimale minimo minima mindestens | at_least atleast no_less_than not_less_than
			or_more not_below floor`},
		{fraction, `| | percent percentage pct perc per_cent prozent | permille per_mille | bps basis_points`},
		{total, `total sum subtotal overall`},
		{twist, `used use utilised utilized utilisation utilization remaining left unused spare residual slack unmet unserved shortfall
			shortage excess fixed setup capital capex investment construction build expansion upgrade extra additional added change delta
			increase reduction difference diff variance deviation std error share cumulative saving met served satisfied reverse backward
			safety not`},
		{past, `last previous prev prior old historic historical ytd former original`},
		{plus, `positive`},
		{minus, `negative`},
		{per, `per pro por par`},
		{money, `usd eur gbp jpy cny rmb inr chf cad aud nzd sek nok dkk pln brl mxn zar dollar euro cent pence yen rupee kusd keur ct`},
		{length, `km kilometre kilometer mi mile nmi tkm`},
		{measure, `t ton tonne mt kt kg lbs pound cwt mw kw gw mwh kwh gwh twh mva kva gj mj tj pj mmbtu btu therm dth mcf mmcf mmcfd mcm bcm
			m3 hm3 km3 ft3 cubic_ft cu_ft long_ton long_tons cumec cubic ml gl litre liter hl gal gallon mgd gpm cfs af taf acre_feet
			acre_ft bbl barrel bpd kbd bushel bu
			pallet case box crate carton container teu feu truck truckload lorry wagon railcar piece pcs item bag drum dose vial
			mbps gbps people person passenger pupil student patient`},
		{period, `s sec second minute mins h hr hrs hour d day wk week mo month quarter yr year season shift period today`},
		{filler, `the of in for at on by and or each unit net daily weekly monthly annual yearly hourly thousand million k m l pu
			long_term time_step fraction no_limit exact exactly ship`},
	}
}

func thingWords() []group {
	return []group{
		{flow, `flow shipped shipment sent moved transfer received delivery decision`},
		{node, `node nodo knoten | vertex bus junction`},
		{label, `name | id | label | code key index idx number no nr num ref`},
		{place, `location | site | city | place | facility | town village station point zone area`},
		{party, `| supplier plant factory mill mine quarry farm field well generator producer vendor refinery reservoir brewery dairy cannery
			bakery forest donor worker employee machine werk |
			warehouse depot dc distribution_centre distribution_center hub port terminal silo crossdock |
			customer client store shop market retailer outlet consumer buyer dealer hospital clinic school landfill task job project kunde`},
		{arc, `arc | edge | link | route | lane | pipe pipeline line leg`},
	}
}

func otherMatters() []group {
	return []group{
		{topic, `transit travel drive driving wait lead co2 co2e carbon emission ghg risk reliability service quality priority rank score
			population household staff employees country state region county district province carrier mode owner contact product material
			built installed opened inspection maintenance trip stop frequency on_time traffic count x y z pos position unnamed
			floor_space floor_area sequence seq sort version revision level`},
		{physical, `time duration delay latency speed velocity pressure voltage kv temperature temp elevation altitude height depth width
			diameter slope gradient grade roughness friction resistance reactance impedance age latitude longitude lat lon lng long
			easting northing coordinate mm cm ft inch psi bar kph mph`},
		{identity, `centre center date timestamp zip zipcode postcode postal phone account class category type kind group status flag
			currency note comment remark description colour color valid updated reduced shadow dual`},
		{report, `result solution history archive report optimal`},
	}
}
