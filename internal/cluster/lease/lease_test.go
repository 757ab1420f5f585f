package lease_test

import (
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/protocol"
)

func TestAnOrderWithAnUnknownOptionIsRefused(t *testing.T) {
	const roster = `{"version":1,"orders":[{"job":"1","attempt":1,"options":{%s}}]}`
	if r, err := lease.DecodeRoster(fmt.Appendf(nil, roster, `"relax":true`)); err != nil || !r.Orders[0].Options.Relax {
		t.Errorf("%+v, %v", r, err)
	}
	if _, err := lease.DecodeRoster(fmt.Appendf(nil, roster, `"novelty":true`)); err == nil {
		t.Error("an option was dropped in silence")
	}
	if _, err := lease.DecodeBeat([]byte(`{"version":2,"id":"w","slots":1,"memory":1}`)); !errors.Is(err, lease.ErrVersion) {
		t.Errorf("a later worker gives %v", err)
	}
}

func FuzzMessages(f *testing.F) {
	f.Add([]byte(`{"version":1,"id":"w","slots":1,"memory":1,"attempts":[{"job":"1","attempt":2}]}`))
	f.Add([]byte(`{"version":1,"index":3,"orders":[{"job":"1","attempt":1,"share":{"from":0,"to":9}}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if b, err := lease.DecodeBeat(data); err == nil && (!protocol.ValidID(b.ID) || b.Slots < 1 || b.Slots > lease.MaxSlots) {
			t.Errorf("%+v is taken", b)
		}
		if r, err := lease.DecodeRoster(data); err == nil && r.Version != lease.Version {
			t.Errorf("%+v is taken", r)
		}
	})
}

// A worker that did not know a field would hold a lease that it cannot follow.
func TestVersionRisesWithTheFieldsOfAnOrder(t *testing.T) {
	fields := map[int][2]int{1: {9, 20}}
	if got := [2]int{reflect.TypeFor[attempt.Order]().NumField(), reflect.TypeFor[settings.Options]().NumField()}; got != fields[lease.Version] {
		t.Errorf("an order and its options have %v fields, and had %v in version %d", got, fields[lease.Version], lease.Version)
	}
}
