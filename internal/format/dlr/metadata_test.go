package dlr

import (
	"strings"
	"testing"
)

const twoBands = `<?xml version="1.0" encoding="ISO-8859-1"?><level_X><specific><bandCharacterisation>
<bandID number="2"><wavelengthCenterOfBand> 500.5 </wavelengthCenterOfBand></bandID>
<bandID number="1"><wavelengthCenterOfBand>400</wavelengthCenterOfBand><GainOfBand>2e-5</GainOfBand></bandID>
</bandCharacterisation></specific>
<product><navigation><RPC><bandID number="1"><ROW_OFF>5</ROW_OFF></bandID></RPC></navigation></product></level_X>`

func TestBandsFollowTheirNumbersAndGapsStayEmpty(t *testing.T) {
	m, err := Parse([]byte(twoBands))
	if err != nil {
		t.Fatal(err)
	}
	if *m.Bands[0].Gain != 2e-5 || *m.Bands[1].Wavelength != 500.5 || m.Bands[1].Gain != nil || m.RPCs[0].Tags() != nil {
		t.Errorf("read %+v", m)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(twoBands))
	f.Add([]byte(twoBands[:200]))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse(data)
		if (m == nil) == (err == nil) || (err != nil && strings.Contains(err.Error(), "\n")) {
			t.Errorf("want metadata or one line, but got %v and %q", m, err)
		}
	})
}
