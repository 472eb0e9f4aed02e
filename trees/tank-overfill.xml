<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="tank-overfill">
  <label>The level control of a tank fails. A trip closes the inlet, or else a bund holds the spill.</label>

  <define-initiating-event name="control-fails" event-tree="overfill"/>
  <define-event-tree name="overfill">
    <define-functional-event name="trip"/>
    <define-functional-event name="bund"/>
    <define-sequence name="stopped"/>
    <define-sequence name="contained"/>
    <define-sequence name="released"/>
    <initial-state>
      <fork functional-event="trip">
        <path state="works">
          <collect-formula><not><gate name="no-trip"/></not></collect-formula>
          <sequence name="stopped"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-trip"/></collect-formula>
          <fork functional-event="bund">
            <path state="works">
              <collect-formula><not><basic-event name="drain-open"/></not></collect-formula>
              <sequence name="contained"/>
            </path>
            <path state="fails">
              <collect-formula><basic-event name="drain-open"/></collect-formula>
              <sequence name="released"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="trip">
    <define-gate name="no-trip">
      <label>The inlet is not closed on high level.</label>
      <or>
        <basic-event name="valve"/>
        <and><basic-event name="switch-a"/><basic-event name="switch-b"/></and>
      </or>
    </define-gate>
    <define-CCF-group name="switches" model="beta-factor">
      <members><basic-event name="switch-a"/><basic-event name="switch-b"/></members>
      <distribution><exponential><float value="2e-6"/><system-mission-time/></exponential></distribution>
      <factor><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>

  <model-data>
    <define-parameter name="valve-rate" unit="hours-1">
      <lognormal-deviate><float value="3e-6"/><float value="5"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="valve">
      <label>The inlet valve sticks open. It is tested each quarter.</label>
      <periodic-test>
        <parameter name="valve-rate"/><float value="2190"/><float value="2190"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="drain-open"><float value="0.05"/></define-basic-event>
  </model-data>
</opsa-mef>
