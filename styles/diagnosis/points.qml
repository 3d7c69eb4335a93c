<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16" labelsEnabled="1">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{67af1c75-900c-5d76-8d09-6f905e60ec19}">
      <rule symbol="0" label="Sound" filter="verdict = 'good'" key="{d2db3be3-29b4-5552-86c1-f957c23a447a}"/>
      <rule symbol="1" label="At a fold" filter="verdict = 'fold'" key="{d49691dc-b58c-5206-bf40-cbee6c836a01}"/>
      <rule symbol="2" label="Probably misplaced" filter="verdict = 'suspect'" key="{4fa0bf9d-9e76-50bf-9ea6-2bb3e9c2036c}"/>
      <rule symbol="3" label="Left out" filter="verdict = 'dropped'" key="{cf274139-101d-54c2-bdc7-bd8acacad567}"/>
    </rules>
    <symbols>
      <symbol name="0" type="marker">
        <layer class="SimpleMarker" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle"/>
            <Option name="color" type="QString" value="#1f6fb2"/>
            <Option name="outline_color" type="QString" value="#ffffff"/>
            <Option name="outline_width" type="QString" value="0.3"/>
            <Option name="size" type="QString" value="2.4"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="marker">
        <layer class="SimpleMarker" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle"/>
            <Option name="color" type="QString" value="#f08c00"/>
            <Option name="outline_color" type="QString" value="#ffffff"/>
            <Option name="outline_width" type="QString" value="0.3"/>
            <Option name="size" type="QString" value="2.4"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="marker">
        <layer class="SimpleMarker" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle"/>
            <Option name="color" type="QString" value="#d7191c"/>
            <Option name="outline_color" type="QString" value="#ffffff"/>
            <Option name="outline_width" type="QString" value="0.3"/>
            <Option name="size" type="QString" value="2.4"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="marker">
        <layer class="SimpleMarker" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle"/>
            <Option name="color" type="QString" value="#26231f"/>
            <Option name="outline_color" type="QString" value="#ffffff"/>
            <Option name="outline_width" type="QString" value="0.3"/>
            <Option name="size" type="QString" value="2.4"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="row" fontSize="8" textColor="38,35,31,255">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferColor="255,255,255,255"/>
      </text-style>
      <placement placement="6" dist="1.4"/>
      <rendering drawLabels="1"/>
    </settings>
  </labeling>
</qgis>
