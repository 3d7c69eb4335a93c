<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{00297bdd-b24d-59cb-9201-3b7e0a287d9b}">
      <rule symbol="0" label="Over 15% smaller" filter="area_ratio &lt; 0.85" key="{b3f343bd-d76e-5ec3-9d1c-99dc8f2607dd}"/>
      <rule symbol="1" label="3 to 15% smaller" filter="area_ratio &gt;= 0.85 AND area_ratio &lt; 0.97" key="{a463d23d-a98d-54b4-8f78-78789a02124c}"/>
      <rule symbol="2" label="Within 3%" filter="area_ratio &gt;= 0.97 AND area_ratio &lt;= 1.03" key="{39d88f01-4daf-55c5-a30e-320a406c32aa}"/>
      <rule symbol="3" label="3 to 15% larger" filter="area_ratio &gt; 1.03 AND area_ratio &lt;= 1.15" key="{1b1b0f76-c865-5d75-b9ca-440edb1b6641}"/>
      <rule symbol="4" label="Over 15% larger" filter="area_ratio &gt; 1.15" key="{ba36bddf-d22a-534c-95f6-04db15272640}"/>
    </rules>
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="94,60,153,110"/>
            <Option name="outline_color" type="QString" value="111,106,98,120"/>
            <Option name="outline_width" type="QString" value="0.1"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="178,171,210,110"/>
            <Option name="outline_color" type="QString" value="111,106,98,120"/>
            <Option name="outline_width" type="QString" value="0.1"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="247,247,247,110"/>
            <Option name="outline_color" type="QString" value="111,106,98,120"/>
            <Option name="outline_width" type="QString" value="0.1"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="253,184,99,110"/>
            <Option name="outline_color" type="QString" value="111,106,98,120"/>
            <Option name="outline_width" type="QString" value="0.1"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="4" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="230,97,1,110"/>
            <Option name="outline_color" type="QString" value="111,106,98,120"/>
            <Option name="outline_width" type="QString" value="0.1"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
