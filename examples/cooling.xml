<?xml version="1.0" encoding="UTF-8"?>
<!-- A fault tree in the Open-PSA format: the cooling of a server hall.
     It overheats when it loses its chilled water or two of its three fans. The figures are invented. -->
<opsa-mef name="server-hall-cooling">
  <define-fault-tree name="cooling">
    <!-- No other gate uses this one, so it is the top event. -->
    <define-gate name="overheating">
      <label>The hall gets too hot within the mission time</label>
      <or>
        <gate name="no_water"/>
        <gate name="no_air"/>
      </or>
    </define-gate>

    <define-gate name="no_air">
      <atleast min="2">
        <basic-event name="fan1"/>
        <basic-event name="fan2"/>
        <basic-event name="fan3"/>
      </atleast>
    </define-gate>

    <!-- Both pumps hang on one switchboard, so the two branches are not independent. -->
    <define-gate name="no_water">
      <and>
        <or>
          <basic-event name="main_pump"/>
          <basic-event name="switchboard"/>
        </or>
        <gate name="no_standby"/>
      </and>
    </define-gate>

    <define-gate name="no_standby">
      <or>
        <basic-event name="standby_pump"/>
        <basic-event name="changeover_valve"/>
        <basic-event name="switchboard"/>
      </or>
    </define-gate>
  </define-fault-tree>

  <model-data>
    <define-parameter name="pump_rate" unit="hours-1"><float value="1.2e-5"/></define-parameter>
    <define-parameter name="fan_failure"><float value="0.03"/></define-parameter>

    <!-- 1 - exp(-rate * time). The mission time is 8760 hours unless another is given. -->
    <define-basic-event name="main_pump">
      <exponential>
        <parameter name="pump_rate"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="standby_pump"><float value="0.02"/></define-basic-event>
    <define-basic-event name="changeover_valve"><float value="0.005"/></define-basic-event>
    <define-basic-event name="switchboard"><float value="0.001"/></define-basic-event>
    <define-basic-event name="fan1"><parameter name="fan_failure"/></define-basic-event>
    <define-basic-event name="fan2"><parameter name="fan_failure"/></define-basic-event>
    <define-basic-event name="fan3"><parameter name="fan_failure"/></define-basic-event>
  </model-data>
</opsa-mef>
