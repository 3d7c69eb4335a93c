<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{a7c167e3-7703-5052-aa3d-767d189660c6}">
      <rule symbol="0" label="Built up" filter="class = 'built up'" key="{38306877-0601-5676-bc30-115a1d1d6ba7}"/>
      <rule symbol="1" label="Water" filter="class = 'water'" key="{a395da77-0734-5169-b862-2a345d19b513}"/>
      <rule symbol="2" label="Street" filter="class = 'street'" key="{6d9dc851-7857-57d5-9d70-9ad017185b73}"/>
    </rules>
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="220,40,40,110"/>
            <Option name="outline_color" type="QString" value="220,40,40,255"/>
            <Option name="outline_width" type="QString" value="0"/>
            <Option name="outline_style" type="QString" value="no"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="40,110,255,110"/>
            <Option name="outline_color" type="QString" value="40,110,255,255"/>
            <Option name="outline_width" type="QString" value="0"/>
            <Option name="outline_style" type="QString" value="no"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="255,215,0,110"/>
            <Option name="outline_color" type="QString" value="255,215,0,255"/>
            <Option name="outline_width" type="QString" value="0"/>
            <Option name="outline_style" type="QString" value="no"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
