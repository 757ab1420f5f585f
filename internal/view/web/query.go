package web

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/gainflow/gainflow/internal/view/browse"
)

const rowsUnlessAsked = 50

// numberIn returns a parameter of the request, or −1, which a view refuses, if it is not a whole number.
func numberIn(r *http.Request, name string, fallback int) int {
	n, err := strconv.Atoi(cmp.Or(r.URL.Query().Get(name), strconv.Itoa(fallback)))
	if err != nil {
		return -1
	}
	return n
}

func queryIn(r *http.Request) browse.Query {
	values := r.URL.Query()
	return browse.Query{
		Search: values.Get("search"), Show: cmp.Or(browse.Filter(values.Get("show")), browse.All),
		Sort: values.Get("sort"), Descending: values.Get("descending") == "true",
		Offset: numberIn(r, "offset", 0), Limit: numberIn(r, "limit", rowsUnlessAsked),
	}
}
