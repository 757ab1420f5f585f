package main

// What Clark, Kennington, Meyer and Ramamurti measured, in Technical Report 904 of the Computer Sciences Department,
// University of Wisconsin-Madison, 1989. A figure that they do not give is 0.

// published is one problem's figures.
type published struct {
	genfloPivots, grnet2Pivots float64
	quasiTrees                 float64
	// The speed-ups are on 15 processors, and on 19 for 4.00 to 4.50.
	tpgrnet, pgrnet float64
}

// inThePaper has tables II and IV (pivots), VIII to X (G8 to G22), and XI to XIII.
var inThePaper = map[string]published{
	"N15": {genfloPivots: 1288}, "N18": {genfloPivots: 593}, "N19": {genfloPivots: 688}, "N22": {genfloPivots: 613},
	"N23": {genfloPivots: 492}, "N26": {genfloPivots: 511}, "N27": {genfloPivots: 628}, "N28": {genfloPivots: 1487},
	"N29": {genfloPivots: 1889}, "N30": {genfloPivots: 1947}, "N31": {genfloPivots: 2171}, "N33": {genfloPivots: 2645},
	"N34": {genfloPivots: 2498}, "N35": {genfloPivots: 3017},

	"G1": {genfloPivots: 533}, "G2": {genfloPivots: 358}, "G3": {genfloPivots: 954}, "G4": {genfloPivots: 2106},
	"G5": {genfloPivots: 897}, "G6": {genfloPivots: 1171}, "G7": {genfloPivots: 2352},

	"G8":  {4634, 3808, 4, 3.2, 0},
	"G9":  {4454, 3998, 1, 3.2, 0},
	"G10": {5108, 3892, 2, 3.6, 0},
	"G11": {9145, 7375, 3, 3.8, 0},
	"G12": {9815, 7460, 1, 3.6, 0},
	"G13": {9897, 7690, 3, 3.3, 0},
	"G14": {13_653, 10_456, 5, 3.2, 0},
	"G15": {12_900, 10_059, 7, 2.6, 0},
	"G16": {13_262, 10_245, 2, 3.4, 0},
	"G17": {6629, 5440, 9, 5.3, 0},
	"G18": {6596, 5260, 3, 4.1, 0},
	"G19": {6186, 6369, 3, 4.4, 0},
	"G20": {8500, 7913, 2, 5.9, 0},
	"G21": {9208, 10_343, 3, 5.8, 0},
	"G22": {8601, 9608, 1, 4.7, 0},

	"4.00":  {0, 328_711, 1, 6.6, 3.8},
	"4.01":  {411_720, 347_420, 139, 3.7, 6.3},
	"4.03":  {337_907, 320_937, 459, 3.8, 7.6},
	"4.05":  {313_982, 308_284, 776, 4.2, 5.2},
	"4.10":  {289_937, 288_856, 1490, 4.9, 10.4},
	"4.50":  {244_635, 228_819, 7376, 6.5, 11.1},
	"tight": {0, 706_776, 14_859, 0, 8415.0 / 660},
	"loose": {0, 184_379, 14_859, 0, 3305.0 / 490},
}
