<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{053c2e8b-78a1-5f96-8978-21f95cdc89ed}">
      <rule symbol="0" label="The evidence contradicts itself" filter="severity = 'conflict'" key="{87a36c29-bd12-5811-9acd-13f98d8a1b52}"/>
      <rule symbol="1" label="Note: a rule of thumb gave way" filter="severity = 'note'" checkstate="0" key="{228d908c-ab8a-59bc-bc4c-aa566ad9c188}"/>
    </rules>
    <symbols>
      <symbol name="0" type="marker">
        <layer class="SimpleMarker" pass="1">
          <Option type="Map">
            <Option name="name" type="QString" value="diamond"/>
            <Option name="color" type="QString" value="#c2188b"/>
            <Option name="outline_color" type="QString" value="#ffffff"/>
            <Option name="outline_width" type="QString" value="0.4"/>
            <Option name="size" type="QString" value="3.6"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="marker">
        <layer class="SimpleMarker" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle"/>
            <Option name="color" type="QString" value="#ffffff"/>
            <Option name="outline_color" type="QString" value="#c2188b"/>
            <Option name="outline_width" type="QString" value="0.4"/>
            <Option name="size" type="QString" value="1.8"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <previewExpression>"message"</previewExpression>
</qgis>
