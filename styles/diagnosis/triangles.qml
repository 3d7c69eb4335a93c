<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{eb2941ae-f396-514c-915b-25775478ca5b}">
      <rule symbol="0" label="Sound" filter="folded = 0" key="{45684927-7b5f-5f9c-b2c3-8367a7415c37}"/>
      <rule symbol="1" label="Folded" filter="folded = 1" key="{63a269b8-32b9-5a23-8218-186313ae4988}"/>
    </rules>
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="style" type="QString" value="no"/>
            <Option name="outline_color" type="QString" value="38,35,31,110"/>
            <Option name="outline_width" type="QString" value="0.15"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="240,140,0,150"/>
            <Option name="outline_color" type="QString" value="#f08c00"/>
            <Option name="outline_width" type="QString" value="0.5"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
