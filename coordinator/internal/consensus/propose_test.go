package consensus

import (
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

func TestRegistrationSurvivesAnUpgradeThatOvertakesIt(t *testing.T) {
	before := &Node{machine: newMachine()}
	command, err := before.understood(state.Command{Register: &state.Member{ID: "a", Raft: "a", Version: state.Version}})
	must(t, err)
	if refusal := state.Latest().Apply(time.Time{}, command)[0].Refusal; refusal != nil {
		t.Error(refusal)
	}
	mixed := state.New()
	if mixed.Apply(time.Time{}, command); mixed.Members()[0].Version != 0 {
		t.Errorf("release 1 would not store %+v", mixed.Members()[0])
	}
}
