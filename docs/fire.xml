<?xml version="1.0" encoding="UTF-8"?>
<!-- An event tree in the Open-PSA format: what follows a fire in a store.
     If the fire is detected, either of two pumps can put it out. The figures are invented. -->
<opsa-mef name="store-fire">
  <define-initiating-event name="fire" event-tree="response"/>

  <define-event-tree name="response">
    <define-functional-event name="detection"/>
    <define-functional-event name="sprinklers"/>
    <define-sequence name="contained"/>
    <define-sequence name="store_lost"/>
    <initial-state>
      <fork functional-event="detection">
        <path state="success">
          <collect-formula><not><gate name="no_alarm"/></not></collect-formula>
          <fork functional-event="sprinklers">
            <path state="success">
              <collect-formula><not><gate name="no_water"/></not></collect-formula>
              <sequence name="contained"/>
            </path>
            <path state="failure">
              <collect-formula><gate name="no_water"/></collect-formula>
              <sequence name="store_lost"/>
            </path>
          </fork>
        </path>
        <path state="failure">
          <collect-formula><gate name="no_alarm"/></collect-formula>
          <sequence name="store_lost"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="protection">
    <define-gate name="no_alarm">
      <or><basic-event name="detector"/><basic-event name="power"/></or>
    </define-gate>
    <define-gate name="no_water">
      <or>
        <and><basic-event name="A"/><basic-event name="B"/></and>
        <basic-event name="power"/>
      </or>
    </define-gate>
  </define-fault-tree>

  <!-- Each pump fails to start once in 50 demands. A tenth of those failures stop both. -->
  <define-CCF-group name="pumps" model="beta-factor">
    <members><basic-event name="A"/><basic-event name="B"/></members>
    <distribution><float value="0.02"/></distribution>
    <factor level="2"><float value="0.1"/></factor>
  </define-CCF-group>

  <model-data>
    <define-basic-event name="detector"><float value="0.005"/></define-basic-event>
    <define-basic-event name="power"><float value="0.001"/></define-basic-event>
  </model-data>
</opsa-mef>
